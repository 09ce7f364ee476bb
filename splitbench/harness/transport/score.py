"""Judge the output of a model that ran elsewhere."""

import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from splitbench.errors import InputError, SplitbenchWarning
from splitbench.harness.family import Row, require_transport
from splitbench.harness.measures import AREAS, area_cells, area_errors, cell_errors, norms, scorable_areas
from splitbench.harness.results import FAIL, FAILED, OK, result
from splitbench.harness.selection import Selection
from splitbench.harness.transport.export import after_steps
from splitbench.harness.transport.oracle import solve
from splitbench.harness.transport.verdicts import BLOW_UP
from splitbench.scenarios.loading import load_scenario
from splitbench.scenarios.readers import ModelOutput, read_output
from splitbench.scenarios.readers.output import parse_output
from splitbench.scenarios.transport.scenario import QUANTITIES, Case
from splitbench.scenarios.values import choice, choices, listed, number

COLUMNS = (
    *("scenario", "courant", "model", "area", "rr_percent", "max_rr_percent", "worst_cell", "bias_percent"),
    *("cells_scored", "quantity", "status", "fidelity", "l1", "l2", "linf", "peak_ratio", "tv_ratio", "message"),
)
_SAME_COURANT = 1e-6  # relative: a model may have written it in single precision
_ROUND_OFF = 1e-6  # of the peak, for the same reason


def score(
    output: Any,
    scenario: Any = None,
    *,
    suite: Any = None,
    courant: Any = None,
    steps: int | None = None,
    quantity: str | None = None,
    area: Any = None,
    max_rr_percent: float | None = None,
    cells: bool = False,
) -> pd.DataFrame:
    """RR of each case in a file (a table or NetCDF) or a DataFrame, or of one array of cell values.

    The scenario and Courant number come from the file's columns, or from the arguments. The scenario's own quantity
    is scored if the file has it. A value that is not finite, or RR past `max_rr_percent`, fails.

    >>> from splitbench import exact
    >>> score(1.02 * exact("1-00-2", courant=0.5).deposition, "1-00-2", courant=0.5).rr_percent.round(9).item()
    2.0
    """
    selection = Selection(scenario=scenario, suite=suite, courant=courant)
    scenarios = selection.scenarios() if listed(scenario) or listed(suite) else []
    quantity = quantity and choice("quantity", quantity, QUANTITIES)
    limit = np.inf if max_rr_percent is None else number("max_rr_percent", max_rr_percent, least=0)
    source, outputs = _outputs(output, quantity or (scenarios[0].quantity if scenarios else "deposition"))  # type: ignore[attr-defined]
    values = {}
    for each in _selected(outputs, [own.name for own in scenarios], selection.courants(), source):
        case = _case(each, scenarios, selection.courants(), steps, quantity, source)
        values[case] = each.values[case.scenario.quantity]
    if listed(suite) and not selection.courants():
        given = {(case.scenario.name, case.courant) for case in values}
        if absent := [case for case in selection.cases() if (case.scenario.name, case.courant) not in given]:
            warnings.warn(f"{source} lacks {len(absent)} cases, such as {absent[0]}", SplitbenchWarning, stacklevel=2)
    solutions = {case: solve(case) for case in values}
    areas = scorable_areas(solutions, choices("area", area, AREAS, "whole"))
    rows = []
    for case, computed in values.items():
        own, exact = case.scenario, getattr(solutions[case], case.scenario.quantity)
        labels = {"scenario": own.name, "courant": case.courant, "model": Path(source).name}
        labels |= {"quantity": own.quantity, "fidelity": own.fidelity}
        totals = [{**labels, **_judged(case, computed, exact, name, limit)} for name in areas[case]]
        rows += _by_cell(case, computed, exact, labels, totals) if cells else totals
    kind, columns = ("profile", None) if cells else ("score", COLUMNS)
    return result(kind, rows, columns, [case.scenario for case in values], steps=steps, max_rr_percent=max_rr_percent)


def _outputs(output: Any, quantity: str) -> tuple[str, list[ModelOutput]]:
    if isinstance(output, str | os.PathLike):
        return os.fspath(output), read_output(output)
    if isinstance(output, pd.DataFrame):
        return "output", parse_output(output.to_csv(index=False, na_rep="nan").encode(), "the DataFrame")
    try:
        array = np.asarray(output, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(())
    if array.ndim != 1:
        raise InputError("the output to score is a file, a DataFrame, or an array with one number per cell")
    return "output", [ModelOutput(None, None, {quantity: array}, {quantity: ""})]


def _matches(stated: float, wanted: float) -> bool:
    return abs(stated - wanted) <= _SAME_COURANT * abs(wanted)


def _selected(
    outputs: list[ModelOutput], names: list[str], courants: tuple[float, ...], source: str
) -> list[ModelOutput]:
    """The arguments pick among the cases of a file. What they ask for must be there."""
    stated = list(dict.fromkeys(each.scenario for each in outputs if each.scenario))
    for name in names if stated else []:
        if name not in stated:
            raise InputError(f"{source}: has no case of the scenario {name}, only of {', '.join(stated[:20])}")
    outputs = [each for each in outputs if not (names and each.scenario) or each.scenario in names]
    if not courants or outputs[0].courant is None:
        return outputs
    for courant in courants:
        if not any(_matches(each.courant or 0, courant) for each in outputs):
            raise InputError(f"{source}: has no case with the Courant number {courant:g}")
    return [each for each in outputs if any(_matches(each.courant or 0, courant) for courant in courants)]


def _case(
    output: ModelOutput,
    scenarios: list[Any],
    courants: tuple[float, ...],
    steps: int | None,
    quantity: str | None,
    source: str,
) -> Case:
    if output.scenario is None and len(scenarios) != 1:
        raise InputError(f"{source}: does not say which scenario it is of. Name one with --scenario")
    scenario: Any = next((each for each in scenarios if output.scenario in (None, each.name)), None)
    if scenario is None:
        try:
            scenario = load_scenario(Path(str(output.scenario)).name.replace(".", "_"))  # a built-in one, never a path
        except InputError:
            raise InputError(f"{source}: '{output.scenario}' is not built in. Give its file with --scenario") from None
    require_transport("score", [scenario])
    known = courants or scenario.courants
    if output.courant is None and len(known) != 1:
        raise InputError(f"{source}: does not say at which Courant number it ran. Give one with --courant")
    stated = known[0] if output.courant is None else output.courant
    quantity = quantity or (scenario.quantity if scenario.quantity in output.values else next(iter(output.values)))
    if quantity not in output.values:
        raise InputError(f"{source}: has no {quantity}, only {', '.join(output.values)}")
    if (size := output.values[quantity].size) != scenario.cells:
        raise InputError(
            f"{source}: has {size} cells, but {scenario.name} has {scenario.cells}. Leave out any ghost cells"
        )
    return Case(after_steps(scenario, steps).scoring(quantity), next((c for c in known if _matches(stated, c)), stated))


def _judged(case: Case, computed: Any, exact: Any, area: str, limit: float) -> Row:
    scored = area_cells(area, exact[None], [case.scenario])
    measured = area_errors(computed[None], exact[None], scored) | norms(
        computed[None], exact[None], case.scenario.periodic
    )
    row = {"area": area, **{name: values.item() for name, values in measured.items()}, "status": OK, "message": ""}
    if not np.isfinite(computed).all():
        cell = int(np.argmin(np.isfinite(computed)))
        return row | {"rr_percent": np.nan, "status": FAILED, "message": f"cell {cell} holds {computed[cell]}"}
    hint = _hint(computed, exact, scored[0])
    if not row["rr_percent"] <= limit:
        return row | {
            "status": FAIL,
            "message": f"RR {row['rr_percent']:.4g} % is past the limit of {limit:g} %. {hint}".strip(),
        }
    # RR does not see the cells where the exact value is too small to divide by.
    strays = np.where(area_cells("whole", exact[None], [case.scenario])[0], 0, np.abs(computed - exact)) / exact.max()
    if strays.max() > 1:
        cell = int(strays.argmax())
        hint = f"Cell {cell}, which RR leaves out, holds {computed[cell]:.4g}: more than the exact peak. {hint}".strip()
        if strays.max() > BLOW_UP:
            return row | {"status": "blow-up" if limit == np.inf else FAIL, "message": hint}
    return row | {"status": "negative" if computed.min() < -_ROUND_OFF * exact.max() else OK, "message": hint}


def _hint(computed: Any, exact: Any, scored: Any) -> str:
    """Slips in writing the output look like large errors of the model."""

    def distance(values: Any) -> float:
        return float(np.abs(cell_errors(values, exact))[scored].mean())

    with np.errstate(all="ignore"):
        factor = computed[scored].sum() / exact[scored].sum()
        if not 0.5 < factor < 2 and distance(computed / factor) < 30:
            return f"The values are about {factor:.3g} times the exact ones: check the units. Deposition is per step."
    slips = {
        "reversed": computed[::-1],
        "numbered one too high": np.roll(computed, -1),
        "numbered one too low": np.roll(computed, 1),
    }
    for slip, values in slips.items():
        if distance(values) < 0.1 * distance(computed):
            return f"The cells may be {slip}."
    return ""


def _by_cell(case: Case, computed: Any, exact: Any, labels: Row, totals: list[Row]) -> list[Row]:
    columns = {"cell": np.arange(exact.size), "x": case.scenario.centres, "computed": computed, "exact": exact}
    columns |= {
        "rr_percent": cell_errors(computed, exact),
        "scored": area_cells("whole", exact[None], [case.scenario])[0],
    }
    status = next((row["status"] for row in totals if row["status"] != OK), OK)
    return [{**labels, **row, "status": status} for row in pd.DataFrame(columns).to_dict("records")]  # type: ignore[dict-item]
