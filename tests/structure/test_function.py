"""The structure function, against a list of every state and against formulas."""

import itertools
import math
import random
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from sim.engines.simpy.network import connects
from sim.model.plant import INLET, OUTLET, PlantBlock, Structure
from sim.structure import modules
from sim.structure.birnbaum import ModularDiagram
from sim.structure.function import StructureFunction, chance_too_few


def vote(need, members):
    return PlantBlock(Structure.K_OF_N, tuple(members), need)


def mesh(rows, columns):
    """A path may go right, up or down."""
    at = np.arange(rows * columns).reshape(rows, columns).tolist()
    links = [link for row in at for link in itertools.pairwise([INLET, *row, OUTLET])]
    for above, below in itertools.pairwise(at):
        links += [*zip(above, below, strict=True), *zip(below, above, strict=True)]
    return {rows * columns: PlantBlock(Structure.NETWORK, tuple(range(rows * columns)), 1, tuple(links))}


def generated(seed):
    """(blocks, top, number of leaves), with networks and, for most seeds, shared nodes."""
    rng = random.Random(seed)
    leaves = rng.randint(2, 9)
    sharing = rng.choice([0, 0.15, 0.6])
    blocks, unused = {}, list(range(leaves))
    rng.shuffle(unused)
    while len(unused) > 1:
        node = leaves + len(blocks)
        members = [unused.pop() for _ in range(min(len(unused), rng.randint(1, 4)))]
        members = list(dict.fromkeys(members + [rng.randrange(node) for _ in range(3) if rng.random() < sharing]))
        if rng.random() < 0.25:
            places = range(len(members))
            links = [(a, b) for a in [INLET, *places] for b in [*places, OUTLET] if a != b and rng.random() < 0.4]
            links = [link for link in links if link != (INLET, OUTLET) or rng.random() < 0.2]
            links += itertools.pairwise([INLET, *places, OUTLET])
            blocks[node] = PlantBlock(Structure.NETWORK, tuple(members), 1, tuple(dict.fromkeys(links)))
        else:
            blocks[node] = vote(rng.choice([1, len(members), rng.randint(1, len(members))]), members)
        unused.insert(rng.randint(0, len(unused)), node)
    return blocks, unused[0], leaves


def is_down(blocks, top, down):
    up = {}
    for node, block in sorted(blocks.items()):
        members = tuple(up.get(member, member not in down) for member in block.members)
        up[node] = connects(block.links, members) if block.links else sum(members) >= block.need
    return not up[top]


def enumerated(blocks, top, chances):
    """The chance of being down, and the minimal cut sets."""
    leaves = range(len(chances))
    states = (frozenset(s) for size in range(len(chances) + 1) for s in itertools.combinations(leaves, size))
    cuts = {state for state in states if is_down(blocks, top, state)}
    chance = sum(math.prod(chances[i] if i in cut else 1 - chances[i] for i in leaves) for cut in cuts)
    return chance, {tuple(sorted(cut)) for cut in cuts if not any(cut - {leaf} in cuts for leaf in cut)}


def listed(diagram):
    sets = [[], [()]]
    for node in range(2, len(diagram.levels)):
        children = diagram.with_leaf[node], diagram.without_leaf[node]
        assert all(child < node and diagram.levels[child] > diagram.levels[node] for child in children)
        sets.append([(diagram.order[diagram.levels[node]], *rest) for rest in sets[children[0]]] + sets[children[1]])
    return sorted(tuple(sorted(cut)) for cut in sets[diagram.root])


def case(seed):
    blocks, top, leaves = generated(seed)
    rng = np.random.default_rng(seed)
    kinds = rng.integers(0, rng.choice([1, 2, 9]), leaves).tolist()
    down = {kind: np.array([rng.uniform(0.01, 0.9), 10 ** rng.uniform(-14, -9), rng.integers(2)]) for kind in kinds}
    return blocks, top, kinds, down


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_generated_diagrams_agree_with_a_list_of_every_state(first):
    for seed in range(first, first + 100):
        blocks, top, kinds, down = case(seed)
        function = StructureFunction(blocks, top, kinds.__getitem__)
        chance, cuts = enumerated(blocks, top, [down[kind] for kind in kinds])
        assert function.is_exact
        assert function.chance_down(down) == pytest.approx(chance, rel=1e-11, abs=0), seed
        assert sum(part.count * len(part.leaves) for part in function.parts) == len(kinds)
        diagram = function.cut_set_diagram()
        assert (listed(diagram), diagram.count()) == (sorted(cuts), len(cuts)), seed
        single = {kind: chances[0] for kind, chances in down.items()}
        assert sorted(cut for cut, _ in function.likeliest_cut_sets(single, 1000)) == sorted(cuts), seed
        products = sorted((math.prod(single[kinds[leaf]] for leaf in cut) for cut in cuts), reverse=True)
        assert [product for _, product in function.likeliest_cut_sets(single, 3)] == pytest.approx(products[:3])
        for part in function.parts:
            found = {cut for cut, _ in function.likeliest_cut_sets(single, 1000, part)}
            assert found == {cut for cut in cuts if set(cut) <= set(part.leaves)}


def test_birnbaum_and_membership_of_cut_sets_agree_with_a_list_of_every_state():
    for seed in range(120):
        blocks, top, leaves = generated(seed)
        rng = np.random.default_rng(seed)
        chances = rng.uniform(0.05, 0.9, leaves)
        fixed = np.array([np.where(np.arange(leaves) == i, end, chances) for end in (1, 0) for i in range(leaves)])
        expected, cuts = enumerated(blocks, top, np.vstack([fixed, chances]).T)
        expected = expected + np.zeros(2 * leaves + 1)
        diagram = ModularDiagram(blocks, top)
        down = chances[diagram.leaves, None]
        assert np.ravel(diagram.chances(1 - down, down)) == pytest.approx([1 - expected[-1], expected[-1]])
        birnbaum = (expected[:leaves] - expected[leaves:-1])[diagram.leaves]
        assert diagram.birnbaum(1 - down, down)[:, 0] == pytest.approx(birnbaum, abs=1e-12), seed
        assert diagram.is_series == (cuts == {(leaf,) for leaf in range(leaves)})
        states = rng.random((leaves, 40)) < 0.6
        for leaf, found in StructureFunction(blocks, top).in_cut_sets(dict(enumerate(states))).items():
            wanted = [any(leaf in cut and state[list(cut)].all() for cut in cuts) for state in states.T]
            assert found.tolist() == wanted, seed


def test_without_a_diagram_the_bound_holds_and_the_cut_sets_are_minimal(monkeypatch):
    monkeypatch.setattr(modules, "decision_diagram", lambda circuit: None)
    bounded = 0
    for seed in range(200):
        blocks, top, kinds, down = case(seed)
        function = StructureFunction(blocks, top, kinds.__getitem__)
        chance, cuts = enumerated(blocks, top, [down[kind] for kind in kinds])
        bounded += not function.is_exact
        bound = function.chance_down(down)
        assert np.all(bound >= chance * (1 - 1e-11)) and np.all(bound <= 1), seed
        single = {kind: chances[0] for kind, chances in down.items()}
        found = function.likeliest_cut_sets(single, 3)
        assert {cut for cut, _ in found} <= cuts, seed
        if cuts:
            assert found[0][1] == pytest.approx(max(math.prod(single[kinds[i]] for i in cut) for cut in cuts)), seed
    assert bounded > 100


def test_a_mesh_of_four_by_five():
    """With a cut of four, each row's failure is within a column of the next row's."""
    function = StructureFunction(mesh(4, 5), 20, lambda leaf: "node")
    walks = sum(all(abs(a - b) <= 1 for a, b in itertools.pairwise(w)) for w in itertools.product(range(5), repeat=4))
    assert function.chance_down({"node": np.array(1e-9)}) == pytest.approx(walks * 1e-36, rel=1e-6, abs=0)
    assert sum(len(cut) == 4 for cut in listed(function.cut_set_diagram())) == walks
    assert function.cut_set_diagram(most_nodes=10) is None


def test_a_mesh_whose_operations_would_overflow_the_cache_is_given_up():
    """Left alone, one operation on it runs for more than ten minutes."""
    assert not StructureFunction(mesh(10, 10), 100).is_exact


@pytest.mark.parametrize("size", [(40, 4), (3, 300)])
def test_a_narrow_mesh_is_exact_whichever_way_it_is_long(size):
    assert StructureFunction(mesh(*size), math.prod(size)).is_exact


def test_a_mesh_past_the_limit_has_a_bound_and_its_likeliest_cut_sets():
    blocks = mesh(24, 24)
    function = StructureFunction(blocks, 576, lambda leaf: leaf % 24 == 7)
    assert not function.is_exact and function.cut_set_diagram() is None
    bound = function.chance_down({True: np.array(0.01), False: np.array(1e-5)})
    assert 0.01**24 < bound < 2 * 0.01**24
    found = function.likeliest_cut_sets({True: 0.01, False: 1e-5}, 4)
    assert found[0][0] == tuple(range(7, 576, 24))
    assert [chance for _, chance in found[1:]] == pytest.approx([0.01**23 * 1e-5] * 3, rel=1e-9, abs=0)


@pytest.mark.parametrize("need", [1, 2, 10_000, 19_990, 20_000])
def test_many_like_units_follow_the_binomial(need):
    chances = np.array([0, 1e-9, 1e-4, 0.5, 0.9999, 1])
    function = StructureFunction({20_000: vote(need, range(20_000))}, 20_000, lambda leaf: 0)
    expected = stats.binom.sf(20_000 - need, 20_000, chances)
    assert function.chance_down({0: chances}) == pytest.approx(expected, rel=1e-9, abs=0)
    assert [len(cut) for cut, _ in function.likeliest_cut_sets({0: 0.9999}, 3)] == [20_001 - need] * (
        3 if need > 1 else 1
    )


@pytest.mark.parametrize("need", [0, 1, 2, 7, 100, 170, 203, 204, 205])
def test_unlike_groups_of_one_chance_follow_the_binomial(need):
    chances = np.array([[0, 1e-7, 0.02], [0.5, 0.97, 1]])
    found = chance_too_few(need, [(chances, count) for count in (1, 70, 3, 0, 130)])
    assert found == pytest.approx(stats.binom.sf(204 - need, 204, chances), rel=1e-10, abs=1e-300)


def test_like_pairs_in_nested_series_are_one_part():
    blocks = {100 + i: vote(1, [2 * i, 2 * i + 1]) for i in range(40)}
    blocks |= {200: vote(20, range(100, 120)), 201: vote(22, [200, *range(120, 140), 80])}
    function = StructureFunction(blocks, 201, lambda leaf: "pump" if leaf < 80 else "valve")
    parts = {(part.count, len(part.leaves), part.kinds) for part in function.parts}
    assert parts == {(40, 2, frozenset(["pump"])), (1, 1, frozenset(["valve"]))}


def test_blocks_in_series_that_share_units_form_parts_of_their_own():
    blocks = {100 + i: vote(1, [i % 10, 10 + i]) for i in range(20)}
    function = StructureFunction(blocks | {200: vote(20, blocks)}, 200, lambda leaf: 0)
    assert [(part.count, len(part.leaves)) for part in function.parts] == [(10, 3)]


def test_billions_of_cut_sets_are_counted_and_ranked():
    blocks = {1000 + i: vote(100, range(100 * i, 100 * i + 100)) for i in range(10)}
    function = StructureFunction(blocks | {2000: vote(1, blocks)}, 2000)
    assert function.cut_set_diagram().count() == 100**10
    found = function.likeliest_cut_sets({leaf: 0.1 / (1 + leaf % 100) for leaf in range(1000)}, 11)
    assert [chance * 1e10 for _, chance in found] == pytest.approx([1] + [0.5] * 10)


def test_deep_nesting_needs_no_recursion():
    depth = 3000
    blocks = {depth + 1 + i: vote(1 + i % 2, [i, depth + i]) for i in range(depth)}
    function = StructureFunction(blocks, 2 * depth, lambda leaf: 0)
    assert function.chance_down({0: np.array(0.5)}) == pytest.approx(2 / 3)  # q = ½ + ½·½·q
    assert function.cut_set_diagram().count() == depth // 2 + 1
    assert function.likeliest_cut_sets({0: 0.5}, 1) == [((depth - 1,), 0.5)]


def test_a_long_chain_of_shared_units_is_exact():
    size = 5000
    blocks = {size + i: vote(1, [i, i + 1]) for i in range(size - 1)}
    function = StructureFunction(blocks | {2 * size: vote(size - 1, blocks)}, 2 * size, lambda leaf: 0)
    assert function.is_exact
    assert function.chance_down({0: np.array(1e-9)}) == pytest.approx((size - 1) * 1e-18, rel=1e-6, abs=0)
    assert function.cut_set_diagram().count() == size - 1


def test_a_tree_does_not_load_the_library_of_diagrams():
    code = """
import sys
from sim.model.plant import PlantBlock, Structure
from sim.structure.birnbaum import ModularDiagram
from sim.structure.function import StructureFunction
function = StructureFunction({20: PlantBlock(Structure.K_OF_N, tuple(range(20)), 14)}, 20, lambda leaf: leaf % 3)
down = {0: 0.1, 1: 0.2, 2: 0.3}
function.chance_down(down), function.likeliest_cut_sets(down, 5), function.cut_set_diagram()
assert not {"oxidd", "scipy.special"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
