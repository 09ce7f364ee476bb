"""RR against the Courant number, or against whatever else a sweep varied."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from splitbench.harness.results import OK
from splitbench.harness.table import table_of
from splitbench.reports.arranging import means, merit
from splitbench.reports.figures import captions
from splitbench.reports.figures.defaults import runs_with_defaults
from splitbench.reports.figures.panels import (
    SMALLEST_RR,
    Styles,
    add_legend,
    first_few,
    floor_notes,
    label_plainly,
    log_range,
    panel_grid,
)
from splitbench.reports.figures.style import BLACK, literal

_COURANTS = tuple(twentieths / 20 for twentieths in range(2, 20))
_CROSS_ROWS = 5
_AXES = {"courant": "Courant number", "alpha_dt": "largest αΔt", "resolution": "parts into which a cell is cut"}
_FLAGGED: dict[str, Any] = {
    "marker": "o",
    "markersize": 8,
    "fillstyle": "none",
    "linestyle": "",
    "markeredgewidth": 0.7,
}
_NO_RESULT: dict[str, Any] = {"marker": "x", "markersize": 6, "linestyle": ""}


def courant(*, area: Any = None, **selection: Any) -> Figure:
    """RR against the Courant number."""
    runs = runs_with_defaults(selection, "1-00-2", _COURANTS, scheme="bott", deposition="classic")
    return draw_curves(table_of(runs, area))


def draw_curves(frame: pd.DataFrame) -> Figure:
    rows = captions.plain(frame, "courant", "model", "rr_percent", "status")
    varied = {name: rows[name].nunique() for name in _AXES if name in rows}
    axis = max(varied, key=lambda name: varied[name])
    views = [(part, own) for part in captions.parts_of(frame) for _, own in part.rows.groupby("scenario", sort=False)]
    shown, notes = first_few(views, "panels")
    if averaged := [_AXES[name] for name, count in varied.items() if name != axis and count > 1]:
        notes.append(f"Mean over the values of: {'; '.join(averaged)}.")
    overall = means(rows, ["model"], "rr_percent")
    styles = Styles(overall["model"].iloc[merit(overall, "rr_percent").argsort(kind="stable")].tolist())
    figure, panels = panel_grid(len(shown))
    for axes, (part, own) in zip(panels, shown, strict=True):
        _draw_panel(axes, means(own, ["model", axis], "rr_percent"), axis, styles)
        axes.set_xlabel("diffusion number" if part.family == "column" else _AXES[axis], fontsize=9)
        axes.set_ylabel(literal(f"{part.measure} (%)", 60), fontsize=9)
        captions.set_title(axes, captions.scenario_name(frame, own["scenario"].iloc[0]))
    add_legend(figure, styles.handles() + _flag_handles(rows["status"]))
    return captions.add_notes(figure, frame, notes + floor_notes(rows["rr_percent"].tolist()))


def _draw_panel(axes: Axes, points: pd.DataFrame, axis: str, styles: Styles) -> None:
    points["sound"] = list(map(captions.has_result, points["rr_percent"], points["status"]))
    low, high = log_range(points["rr_percent"][points["sound"]].tolist())
    # Crosses stand above the curves, in a row for each of the first few models that need one.
    lost = points["model"][~points["sound"]].unique()
    heights = {model: 0.97 - 0.035 * (index % _CROSS_ROWS) for index, model in enumerate(lost)}
    high *= (high / low) ** (0.05 * min(len(lost), _CROSS_ROWS))
    axes.set(yscale="log", ylim=(low, high), xscale="linear" if axis == "courant" else "log")
    label_plainly(axes.yaxis, low, high)
    for model, own in points.sort_values(axis).groupby("model", sort=False):
        x, sound, style = own[axis].to_numpy(), own["sound"].to_numpy(), styles.of(model)
        errors = np.where(sound, own["rr_percent"].clip(lower=SMALLEST_RR), np.nan)
        axes.plot(x, errors, **style, markevery=max(1, len(x) // 20))
        flagged = (own["status"] != OK).to_numpy()
        axes.plot(x[flagged], errors[flagged], color=style["color"], **_FLAGGED)
        top = np.full((~sound).sum(), heights.get(model, 0))
        axes.plot(x[~sound], top, color=style["color"], transform=axes.get_xaxis_transform(), **_NO_RESULT)


def _flag_handles(statuses: pd.Series) -> list[Line2D]:
    flags = captions.flags_of(statuses.unique())
    lost = [flag for flag in flags if flag in (*captions.NO_RESULT, "skipped")]
    kinds = ((lost, _NO_RESULT), ([flag for flag in flags if flag not in lost], _FLAGGED))
    return [Line2D([], [], color=BLACK, label=", ".join(names), **style) for names, style in kinds if names]


FIGURES = {"courant": courant}
USUAL = {"sweep": draw_curves}
