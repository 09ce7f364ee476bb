"""Every command's result is a tidy DataFrame that knows its kind and where it came from."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from splitbench import __version__
from splitbench.scenarios.scenario import Scenario

# Counts stay whole numbers even where a failed run leaves them empty.
_COUNTS = ("cell", "worst_cell", "cells_scored", "steps", "cells")


def result(
    kind: str, rows: Any, columns: Sequence[str] | None = None, scenarios: Iterable[Scenario] = (), **settings: Any
) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=columns)
    for name in _COUNTS:
        if name in frame and frame[name].dtype.kind == "f":
            frame[name] = frame[name].astype("Int64")
    described = {scenario.name: describe(scenario) for scenario in scenarios}
    frame.attrs = {"kind": kind, "version": __version__, "settings": settings, "scenarios": described}
    return frame


def describe(scenario: Scenario) -> Mapping[str, Any]:
    plain = ("cells", "dx", "dt", "steps", "average", "threshold", "transient", "fidelity", "description", "digest")
    units = {name: unit for name in ("length_unit", "concentration_unit") if (unit := getattr(scenario, name))}
    return {**{name: getattr(scenario, name) for name in plain}, **units}
