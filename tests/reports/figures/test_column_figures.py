import numpy as np
import pytest

import splitbench
from splitbench.reports.figures import figure


def test_the_scatter_has_every_pair_and_factor_of_two_lines():
    (axes,) = figure(splitbench.evaluate([1, 5, 0], [2, 3, 1], pairs=True)).axes
    *lines, points = axes.lines
    assert [line.get_ydata()[0] / line.get_xdata()[0] for line in lines] == [1, 2, 0.5]
    assert points.get_xydata().tolist() == [[2, 1], [3, 5]]
    assert "1 with a 0 not drawn" in axes.texts[0].get_text()


def test_profiles_draw_the_table():
    frame = splitbench.line_source(["a", "c", "d", "e"], distance=25)
    panels = figure(frame).axes
    assert len(panels) == 4
    assert np.array_equal(panels[1].lines[1].get_xdata(), frame.query("case == 'c'").computed)


def test_contours_and_predictions():
    assert len(figure("brock-contours", scenario="brock-b").axes[0].collections) == 2
    assert len(figure(splitbench.predict("hanford", distance=[100, 900])).axes[0].lines) == 6


def test_lowest_layer_draws_the_bias():
    line = figure("lowest-layer", model="implicit+2+exponential").axes[0].lines[0]
    assert line.get_xdata() == pytest.approx([2, 5, 10, 20, 50])
    assert (np.diff(line.get_ydata()) < 0).all()
    with pytest.raises(splitbench.InputError, match="column scenarios"):
        figure("lowest-layer", model="E5c", scenario="1-00-2")
