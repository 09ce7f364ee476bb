"""From runs to the rows of `table`."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from splitbench.errors import InputError, SplitbenchWarning
from splitbench.harness.family import Row, Run
from splitbench.harness.measures import area_cells, why_empty
from splitbench.harness.results import failed_rows
from splitbench.harness.stepping.recording import Outcome
from splitbench.harness.transport.oracle import Exact, solve
from splitbench.harness.transport.runner import expected_steps
from splitbench.harness.transport.scheduling import execute
from splitbench.harness.transport.verdicts import judge
from splitbench.scenarios.transport.scenario import Case


def solve_all(cases: Iterable[Case]) -> dict[Case, Exact]:
    """The exact solutions, once it is known that no case is past the limits."""
    distinct = dict.fromkeys(cases)
    for case in distinct:
        if case.steps is None:
            solve(case)  # that no steady state exists is the better message
        expected_steps(case)
    return {case: solve(case) for case in distinct}


def scorable_areas(solutions: dict[Case, Exact], areas: Sequence[str]) -> dict[Case, list[str]]:
    """An empty area is left out with a warning, unless that leaves nothing."""
    scorable: dict[Case, list[str]] = {}
    causes: dict[tuple[str, str], str] = {}
    for case, solution in solutions.items():
        exact = getattr(solution, case.scenario.quantity)
        scorable[case] = [area for area in areas if area_cells(area, exact[None], [case.scenario]).any()]
        for area in set(areas) - set(scorable[case]):
            causes.setdefault((case.scenario.name, area), f"{case}: {why_empty(area, exact, case.scenario)}")
    if not any(scorable.values()):
        raise InputError(next(iter(causes.values())))
    for cause in causes.values():
        warnings.warn(f"left out: {cause}", SplitbenchWarning, stacklevel=2)
    return scorable


def score_runs(
    runs: Sequence[Run],
    solutions: dict[Case, Exact],
    areas: dict[Case, list[str]],
    sample: str,
    advance: Any = lambda done: None,
    job_size: float = 0,
) -> list[list[Row]]:
    """The rows of each run."""
    every_area = list(dict.fromkeys(area for own in areas.values() for area in own))
    rows: dict[int, list[Row]] = {}
    for batch, outcome in execute(runs, job_size):
        if isinstance(outcome, Outcome):
            rows.update(zip(map(id, batch), judge(batch, outcome, solutions, every_area, sample), strict=True))
        else:
            (run,) = batch
            rows[id(run)] = failed_rows(run, areas[run.case], outcome)
        advance(len(batch))
    return [rows[id(run)] for run in runs]
