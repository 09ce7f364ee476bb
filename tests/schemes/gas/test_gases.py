"""Roe's linearisation, and the flux in a tube."""

from dataclasses import replace

import numpy as np
import pytest

import splitbench
from splitbench.schemes.gas.gases import Ideal, Isothermal
from splitbench.schemes.gas.method import Method, gas_schemes
from splitbench.schemes.gas.tube import Tube


@pytest.mark.parametrize(("gas", "rows"), [(Isothermal(1.3), 2), (Ideal(1.4), 3), (Ideal(5 / 3), 4)])
def test_the_waves_sum_to_the_jump_in_the_state_and_in_the_flux(gas, rows):
    random = np.random.default_rng(1)
    left, right = random.uniform(*np.array([[0.5, -1, 3, -1], [2, 1, 9, 1]])[:, :rows, None], (2, rows, 100))
    waves = gas.waves(list(left), list(right))
    strengths = waves.strengths(list(right - left))
    moved = waves.combined([speed * each for speed, each in zip(waves.speeds, strengths, strict=True)])
    np.testing.assert_allclose(waves.combined(strengths), right - left, atol=1e-13)
    np.testing.assert_allclose(moved, np.subtract(gas.flux(list(right)), gas.flux(list(left))), atol=1e-13)


def test_the_schemes_are_upwind_and_the_registrys_limiters():
    assert gas_schemes() == ("upwind", "mc", "minmod", "superbee", "van-leer")


def solved(problem, method):
    tube = Tube(problem, method, 0.9, problem.until)
    while tube.time < problem.until:
        tube.step(problem.until)
    return tube.state


@pytest.mark.parametrize("scheme", ["upwind", "mc"])
@pytest.mark.parametrize("euler", [False, True])
def test_the_fix_opens_a_standing_expansion_jump_in_either_acoustic_wave(scheme, euler):
    problem = replace(splitbench.scenario("expansion-jump"), cells=64)
    if euler:  # a shock of Mach 2, with the flow reversed
        sound = 1.4**0.5
        dense = {"density": 8 / 3, "velocity": 0.75 * sound, "pressure": 4.5}
        thin = {"density": 1, "velocity": 2 * sound, "pressure": 1}
        problem = splitbench.scenario(family="gas", left=dense, right=thin, cells=64, until=0.1)
    left, right = (state._replace(velocity=-state.velocity) for state in (problem.right, problem.left))
    jump = problem.left.density - problem.right.density
    kept, opened = (solved(problem, Method(scheme, entropy_fix=fix))[0] for fix in (False, True))
    assert np.abs(np.diff(kept)).max() == pytest.approx(jump)
    assert np.abs(np.diff(opened)).max() < jump / 4
    np.testing.assert_array_equal(solved(replace(problem, left=left, right=right), Method(scheme))[0], opened[::-1])
