"""Where a model ranks."""

import math
from typing import Any, NamedTuple

import pandas as pd

from splitbench.reports.arranging import CASE, METHOD, means, merit
from splitbench.reports.figures.captions import Part
from splitbench.schemes.splitting import UNSPLIT

_TIE = 1e-5  # relative; the same method in another language differs by round-off


class Standing(NamedTuple):
    """A row of `ranking` among its `rivals`: those that ran all its cases, best first."""

    entry: Any
    rivals: pd.DataFrame
    same_splitting: bool

    @property
    def rank(self) -> int | None:
        if math.isinf(self.entry.merit):
            return None
        return 1 + int((self.rivals["merit"] < self.entry.merit * (1 - _TIE)).sum())

    @property
    def entrants(self) -> int:
        return len(self.rivals) + 1

    @property
    def leader(self) -> Any:
        return next(self.rivals[self.rivals["merit"] < math.inf].itertuples(), None)

    @property
    def level_with(self) -> list[str]:
        return self.rivals["scheme"][
            (self.rivals["merit"] - self.entry.merit).abs() <= _TIE * self.entry.merit
        ].tolist()


def ranking(rows: pd.DataFrame) -> pd.DataFrame:
    """One row per model, best first. `merit` is infinite where there is no mean to compare."""
    summary = means(rows, list(METHOD), "rr_percent")
    return summary.assign(merit=merit(summary, "rr_percent")).sort_values("merit", kind="stable", ignore_index=True)


def standings(part: Part, scheme: str, own: list[str]) -> list[Standing]:
    """Each version of the user's scheme among the built-in schemes, best first."""
    rows = part.rows.assign(case=part.rows.groupby([name for name in CASE if name in part.rows], dropna=False).ngroup())
    built_in = rows[~rows["scheme"].isin(own)]
    found = []
    for _, version in rows[rows["scheme"] == scheme].groupby("model", sort=False):
        entry: Any = next(ranking(version).itertuples())
        others = built_in[built_in["case"].isin(version["case"])]
        alike = others[(others["splitting"] == entry.splitting) & (others["deposition"] == entry.deposition)]
        same_splitting = not alike.empty and entry.splitting != UNSPLIT.name
        others = alike if same_splitting else others
        rivals = ranking(others) if len(others) else ranking(version)[:0]
        found.append(Standing(entry, rivals[rivals["cases"] == entry.cases], same_splitting))
    return sorted(found, key=lambda standing: standing.entry.merit)
