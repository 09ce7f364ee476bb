"""What all figures share: the canvas, the colours, and users' names as literal text."""

import io
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from splitbench.reports.sheet import one_line

# Okabe and Ito's colours, which stay distinct under colour blindness. Black is kept for the exact solution.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, BLACK = "#CC79A7", "#56B4E9", "#000000"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)  # their yellow is too faint for a line on white
GREY, FAINT = "#666666", "#E3E3E3"
COLOUR_MAP = colormaps["viridis"]
EXACT: dict[str, Any] = {"color": BLACK, "linewidth": 2.2, "label": "exact"}

_MARKERS = "osD^v"
_DASHES = ("-", "--", ":", "-.")
_LONGEST_NAME = 48


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        """Without pyplot, a notebook does not know how to show a figure."""
        self.savefig(content := io.BytesIO(), format="png")
        return content.getvalue()


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (7.0, 4.2), used: int | None = None, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of `size` inches that pyplot does not know of, and its panels row by row: all, or the first `used`."""
    figure = _NotebookFigure(figsize=size, layout="constrained", facecolor="white")
    panels = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color=FAINT, linewidth=0.6)
        axes.set_axisbelow(True)
        axes.tick_params(which="both", labelsize=9)
        axes.set_prop_cycle(color=PALETTE)
    kept = panels[:used]
    for spare in panels[len(kept) :]:
        spare.remove()
    return figure, kept


def line_style(index: int) -> dict[str, Any]:
    """Keywords for `plot` that differ for 60 series, and in grey print too."""
    return {
        "color": PALETTE[index % len(PALETTE)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index // len(PALETTE) % len(_DASHES)],
        "markersize": 4,
        "linewidth": 1.3,
    }


def shortened(name: object, longest: int = _LONGEST_NAME) -> str:
    """The middle gives way, since paths and labels tend to differ at their ends."""
    text = one_line(str(name))
    return text if len(text) <= longest else f"{text[: longest // 2 - 1]}…{text[-(longest // 2) :]}"


def literal(name: object, longest: int = _LONGEST_NAME) -> str:
    r"""A user's name as text. Matplotlib would take `$` for a formula, and keep a leading `_` out of a legend.

    >>> literal("_cost in $")
    '\u200b_cost in \\$'
    """
    text = shortened(name, longest).replace("$", r"\$")
    return f"\N{ZERO WIDTH SPACE}{text}" if text.startswith("_") else text
