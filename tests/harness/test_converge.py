import math

import pytest

from splitbench import InputError, converge, scenario
from splitbench.harness.orders import fit_order
from splitbench.testing import assert_order


@pytest.mark.parametrize(
    ("arguments", "order", "finest_error"),
    [
        ({"scheme": "upwind"}, 1, 0.02),
        ({"scheme": "lax-wendroff", "courant": -0.4}, 2, 1e-4),
        ({"scheme": "weno5", "levels": 3}, 5, 1e-7),
        ({"scheme": "upwind", "scenario": "square", "courant": 0.9, "levels": 3}, 0.5, 0.1),
        ({"model": "B1c"}, 1, 0.005),
        ({"model": "B1c", "refine": "time", "levels": 3}, 1, 0.02),
        ({"model": "upwind+1+exponential", "scenario": "accelerating", "courant": 0.9, "levels": 4}, 1, 0.02),
        ({"model": "upwind+1+exponential", "scenario": "on-off", "courant": 0.5}, 1, 0.02),
    ],
)
def test_orders(arguments, order, finest_error):
    last = converge(**arguments).iloc[-1]
    assert last.order == pytest.approx(order, abs=0.1)
    assert last.l1 < finest_error


@pytest.mark.parametrize(("splitting", "order"), [("1", 1), ("strang", 2)])
def test_the_step_alone_shows_the_order_of_the_splitting(splitting, order):
    box = scenario(emission=[10], dry=0.3, courant=0, steps=8, transient=True)
    rows = converge("upwind", splitting=splitting, deposition="exponential", scenario=box, refine="time")
    assert rows.order.iloc[0] == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize(
    ("arguments", "verdict"),
    [
        ({"scheme": "upwind", "courant": 1}, "exact"),
        ({"model": "recommended"}, "exact"),
        (
            {"scheme": "centred-explicit", "scenario": "square", "courant": 0.9},
            "inconclusive: a run is flagged blow-up",
        ),
        (
            {
                "scheme": lambda c, courant: c,
                "scenario": scenario(shape="sine", cells=16, revolutions=0.5, courant=0.5),
            },
            "inconclusive: the error does not fall",
        ),
        ({"scheme": lambda c, courant: c[1:]}, "inconclusive: a run is flagged failed"),
    ],
)
def test_no_order_is_stated_where_it_would_mislead(arguments, verdict):
    rows = converge(**arguments, levels=3)
    assert set(rows.verdict) == {verdict}
    assert rows.order.isna().all()


@pytest.mark.parametrize("errors", [[1, 0.5, 0.05], [1, 1e-15, 1e-15], [1, math.nan, 0.25], [1, 2, 4]])
def test_ragged_series_are_inconclusive(errors):
    assert fit_order(errors, floor=1e-13).verdict.startswith("inconclusive")


def test_advection_alone_needs_a_shape():
    with pytest.raises(InputError, match="on a shape"):
        converge("mc", scenario="1-00-2", refine="advection")


def test_assert_order():
    assert_order("lax-wendroff", 2, levels=3)
    with pytest.raises(AssertionError, match=r"upwind on sine: order 0\.9"):
        assert_order("upwind", 2, levels=3)
