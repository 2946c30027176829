import pytest

from sim.model.expressions import ExpressionError, Quantity, parse


def value(text):
    return parse(text).evaluate({"x": Quantity(3, 0), "t": Quantity(48, 1)}, "h").value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * $x", 7),
        ("(1 + 2) * $x", 9),
        ("10 - 2 - $x", 5),
        ("12 / 2 / $x", 2),
        ("-$x ** 2", -9),
        ("2 ** $x ** 2", 512),
        ("2 ** -1", 0.5),
        ("1e-2*.5", 0.005),
        ("1 y", 8760),
        ("1mo", 730),
        ("1 wk + 30 min", 168.5),
        ("900 s", 0.25),
        ("($x + 1) d", 96),
        ("$t / 1 d", 2),
        ("12 / d", 0.5),
    ],
)
def test_values(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize(
    "text",
    ["", "1 +", "(1", "1)", "x", "$", "2^3", "1,5", "1 000", "1/0", "9**9**9", "(-1)**.5", "1e999", "1/1e999", "nan"]
    + ["abs(1)", "$x.real", "1 d + 1/d", "(" * 500 + "1" + ")" * 500, "1+" * 5000 + "1"],
    ids=lambda text: text[:12],
)
def test_refused(text):
    with pytest.raises(ExpressionError):
        value(text)
