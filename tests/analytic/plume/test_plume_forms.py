import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitbench.analytic.plume import modes, puffs
from splitbench.analytic.plume.release import Release
from splitbench.errors import InputError

PAPER = Release(x=0.0038, z=0.25, wind=1, kx=5e-5, kz=3)
METRES = Release(x=300, z=40, wind=4, kx=60, kz=8, height=500)
both_forms = pytest.mark.parametrize("form", [modes, puffs])


def value(form, release, x, z, time):
    return form.at_points(release, np.array([x]), np.array([z]), time).item()


def by_mpmath(release, x, z, time):
    def gaussian(offset, spread):
        return mpmath.exp(-(offset**2) / (4 * spread)) / mpmath.sqrt(4 * mpmath.pi * spread)

    def puff(age):
        centres = [2 * m * release.height + side * release.z for m in range(-3, 4) for side in (1, -1)]
        across = sum(gaussian(z - centre, release.kz * age) for centre in centres)
        return gaussian(x - release.x - release.wind * age, release.kx * age) * across

    return float(mpmath.quad(puff, [0, *np.geomspace(time / 1000, time, 12)]))


@both_forms
@pytest.mark.parametrize(
    ("x", "z", "time", "expected"),
    [
        (0.0048, 0.25, 0.0384, 5.089246167),
        (0.008, 0, 0.0384, 1.455235743),
        (0.016, 1, 0.0384, 0.066086542),
        (0.008, 0.25, 0.0048, 2.035720951),
    ],
)
def test_values_from_another_implementation(form, x, z, time, expected):
    assert value(form, PAPER, x, z, time) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("x", "z"), [(900, 0), (280, 45), (2600, 200)])
def test_values_by_adaptive_quadrature(x, z):
    expected = by_mpmath(METRES, x, z, 600)
    assert [value(form, METRES, x, z, 600) for form in (modes, puffs)] == pytest.approx([expected] * 2, rel=1e-11)


def test_above_the_source_only_the_puffs_converge():
    assert value(puffs, METRES, 300, 60, 600) == pytest.approx(by_mpmath(METRES, 300, 60, 600), rel=1e-10)
    assert value(puffs, METRES, 300, 40, 600) == np.inf
    with pytest.raises(InputError, match="close to the source"):
        value(modes, METRES, 300, 60, 600)


@given(z=st.floats(0, 1), kx=st.floats(-6, -1), kz=st.floats(-2, 1), time=st.floats(0.05, 3))
def test_the_forms_agree_at_points(z, kx, kz, time):
    release = Release(x=0.23, z=z, wind=0.8, kx=10**kx, kz=10**kz)
    x, heights = np.linspace(0, 1, 11), np.linspace(0, 1, 5)
    series, integral = (form.at_points(release, x, heights, time) for form in (modes, puffs))
    np.testing.assert_allclose(series, integral, rtol=1e-10, atol=1e-11)


@pytest.mark.parametrize("release", [PAPER, PAPER._replace(kx=1e-8), PAPER._replace(x=0.004, z=0, kx=1e-3, kz=90)])
def test_the_forms_agree_as_cell_means(release):
    x, z = np.linspace(0, 0.016, 9), np.linspace(0, 1, 7)
    series, integral = (form.cell_means(release, x, z, 0.0096) for form in (modes, puffs))
    np.testing.assert_allclose(series, integral, rtol=1e-8, atol=1e-8)


@both_forms
def test_cells_hold_all_that_was_emitted(form):
    x, z = np.linspace(-1000, 6000, 8), np.array([0, 40, 170, 500])
    assert np.diff(z) @ form.cell_means(METRES, x, z, 600) @ np.diff(x) == pytest.approx(600, rel=1e-11)


def test_a_cell_mean_is_the_mean_of_the_points():
    points, weights = np.polynomial.legendre.leggauss(24)
    mean = weights @ modes.at_points(METRES, 2500 + 200 * points, 50 + 50 * points, 600) @ weights / 4
    assert puffs.cell_means(METRES, np.array([2300, 2700]), np.array([0, 100]), 600).item() == pytest.approx(
        mean, 1e-12
    )


@both_forms
def test_the_equation_holds_at_the_front(form):
    x, z, time, offsets = 2500, 90, 600, np.array([-0.1, 0, 0.1])
    near = form.at_points(METRES, x + offsets, z + offsets, time)
    change = (value(form, METRES, x, z, time + 0.1) - value(form, METRES, x, z, time - 0.1)) / 0.2
    advection = METRES.wind * (near[1, 2] - near[1, 0]) / 0.2
    diffusion = (METRES.kx * np.diff(near[1], 2) + METRES.kz * np.diff(near[:, 1], 2)).item() / 0.01
    assert change + advection == pytest.approx(diffusion, rel=1e-4)
