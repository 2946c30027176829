"""The page of a plan."""

from analysis.plan import Plan
from analysis.plan.text import headline, summarise
from analysis.report.html.content import SCENARIO_FILE, Content, flags
from sim.io.yaml_text import to_yaml

_PROBLEM_FILE = "problem.yaml"


def content(plan: Plan) -> Content:
    run = plan.simulation.run if plan.simulation else None
    options = flags(replications=run.replications) if run else flags(no_simulate=True)
    return Content(
        kind=f"{plan.kind.replace('-', ' ').capitalize()} plan",
        title=plan.problem.name or f"A {plan.kind} plan",
        headline=headline(plan),
        details=summarise(plan),
        command=["plan", plan.kind, _PROBLEM_FILE, *options],
        files={_PROBLEM_FILE: to_yaml(plan.problem.to_dict())},
        scenarios={SCENARIO_FILE: plan.scenario},
        diagram_caption=f"The design that was found, which is {SCENARIO_FILE} below.",
        simulation=plan.simulation,
        run=run,
    )
