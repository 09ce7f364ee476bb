"""What a figure shows where its selection is silent."""

from dataclasses import replace
from typing import Any

from splitbench.families import TRANSPORT
from splitbench.harness.family import Run
from splitbench.harness.selection import Selection


def runs_with_defaults(selection: dict[str, Any], scenario: Any = None, courant: Any = None, **axes: Any) -> list[Run]:
    """The `axes` (scheme, splitting, deposition) fill gaps as the paper's values do in `table`, in 1-D transport."""
    defaults = {"courant": courant} if "suite" in selection else {"courant": courant, "scenario": scenario}
    if (chosen := Selection(**selection)).family_of_methods() == TRANSPORT:
        chosen = Selection(**(defaults | selection))
    scenarios = chosen.scenarios()
    chosen = replace(chosen, scenario=scenarios, suite=None)  # so that a file is read once
    if all(each.family == TRANSPORT for each in scenarios) and (chosen.has_axes or "model" not in selection):
        chosen = replace(chosen, **{name: selection.get(name, value) for name, value in axes.items()})
    return chosen.runs()
