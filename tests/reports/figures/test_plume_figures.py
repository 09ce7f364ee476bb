import pytest

import splitbench
from splitbench.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::splitbench.errors.SplitbenchWarning")


def titles(figure):
    figure.draw_without_rendering()
    return [title.partition(":")[0] for axes in figure.axes if (title := axes.get_title(loc="left"))]


def test_the_plume_is_drawn_beside_its_oracle():
    assert titles(splitbench.figure("plume", scenario="plume-uniform")) == ["exact", "fd", "galerkin"]


def test_the_isolines_cover_the_window():
    figure = splitbench.figure("plume-isolines", scenario="plume-uniform", scheme="mc")
    assert titles(figure) == ["mc+paper against the exact field"]
    assert figure.axes[0].get_xlim() == (0, 0.0192)


def test_the_curves_are_the_errors_of_the_run():
    rows = splitbench.run("plume-uniform", model="fd", frames=3)
    curves = [axes.lines[0].get_ydata()[-1] for axes in splitbench.figure(rows).axes]
    assert curves == rows[["rms_error", "far_rms_error", "ground_error_percent"]].iloc[-1].tolist()


@pytest.mark.parametrize("name", ["plume", "plume-error", "plume-isolines"])
def test_another_family_is_refused(name):
    with pytest.raises(InputError, match="transport problem"):
        splitbench.figure(name, scenario="1-00-2")
