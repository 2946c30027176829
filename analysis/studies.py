"""The list of studies, by name, so that the command line need import none of them.

Each is a package here, with the modules `command`, `text`, `charts` and `page`.
"""

# In the order of `ramsim --help`, each with the place of its result class.
STUDIES = {
    "run": "sim:Result",
    "compare": "analysis.compare:Comparison",
    "importance": "analysis.importance:Importance",
    "exact": "analysis.exact:ExactResult",
    "validate": "analysis.validate:Validation",
    "optimize": "analysis.optimize:OptimizeResult",
    "stress": "analysis.stress:StressResult",
    "plan": "analysis.plan:Plan",
    "fit": "analysis.fit:FitResult",
}
COMMANDS = {
    **{name: f"analysis.{name}.command" for name in STUDIES},
    **{name: f"analysis.scenario_commands.{name}" for name in ("check", "examples", "new", "schema")},
}
