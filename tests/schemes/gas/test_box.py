"""The 2-D solver, against solutions that are known without it."""

import numpy as np
import pytest

import splitbench
from splitbench.analytic.gas.riemann import cell_means
from splitbench.schemes.gas.box import Box
from splitbench.schemes.gas.method import SPLITTINGS, Method
from splitbench.schemes.gas.sweeps import DENSITY, ENERGY, POLLUTANT, X_MOMENTUM, Y_MOMENTUM, Numbers, kernels_of

UNIT_BOX = {
    "width": 1,
    "height": 1,
    "outlet_height": 0.5,
    "outlet_half_width": 0.1,
    "air_pressure": 1,
    "air_density": 1,
}


@pytest.fixture(autouse=True)
def in_numpy(monkeypatch):
    monkeypatch.setenv("SPLITBENCH_COMPILE", "never")


def box(splitting="symmetric", scheme="mc", **settings):
    problem = splitbench.scenario(family="gas", **{"density_ratio": 0, "until": 1, "cells": [11, 14]} | settings)
    return Box(problem, Method(scheme, splitting), 0.9, 1.0)


def advanced(solver, until):
    while solver.time < until:
        solver.step(until)
    return solver.state


@pytest.mark.parametrize("splitting", SPLITTINGS)
def test_air_stays_at_rest_in_a_box_two_scale_heights_tall(splitting):
    solver = box(splitting, width=16_000, height=16_000, diffusivity=1000)
    initial = solver.state.copy()
    state = advanced(solver, 100.0)
    assert np.abs(state[[X_MOMENTUM, Y_MOMENTUM]] / state[DENSITY]).max() < 2e-11
    np.testing.assert_allclose(state[DENSITY], initial[DENSITY], rtol=1e-13)
    np.testing.assert_allclose(
        initial[DENSITY, :, 0], 1.29 * np.exp(-1.29 * 9.81 * solver.problem.y / 101325), rtol=5e-3
    )


@pytest.mark.parametrize("splitting", SPLITTINGS)
@pytest.mark.parametrize("scheme", ["upwind", "superbee"])
def test_a_violent_plume_keeps_its_budgets_bounds_and_symmetry(splitting, scheme):
    solver = box(splitting, scheme, density_ratio=2, exit_speed=200, outlet_height=1, width=8, height=9, diffusivity=1)
    problem, initial = solver.problem, solver.state[[DENSITY, POLLUTANT]].sum(axis=(1, 2))
    state = advanced(solver, 0.03)
    gained = (state[[DENSITY, POLLUTANT]].sum(axis=(1, 2)) - initial) * problem.dx * problem.dy
    assert solver.escaped.min() > 0.1
    np.testing.assert_allclose(gained + solver.escaped, problem.emission_rate * 0.03, rtol=1e-12)
    assert (state[POLLUTANT] >= 0).all() and (state[POLLUTANT] <= state[DENSITY]).all()
    np.testing.assert_array_equal(state[..., ::-1] * np.array([1, -1, 1, 1, 1])[:, None, None], state)


@pytest.mark.parametrize("splitting", ["symmetric", "unsplit"])
@pytest.mark.parametrize("upward", [False, True])
def test_sods_tube_along_either_axis(splitting, upward):
    sod = splitbench.scenario(
        family="gas", left={"density": 1, "pressure": 1}, right={"density": 0.125, "pressure": 0.1}, cells=100, until=1
    )
    solver = box(splitting, cells=[8, 100] if upward else [100, 8], gravity=0, **UNIT_BOX)
    start, exact = (
        cell_means(sod, time)[:, :, None] if upward else cell_means(sod, time)[:, None] for time in (0, 0.2)
    )
    fields = [DENSITY, Y_MOMENTUM if upward else X_MOMENTUM, ENERGY]
    solver.state[fields] = start
    assert np.abs(advanced(solver, 0.2)[fields] - exact).mean() < 0.005


def diagonal_wave_errors(splitting, cells):
    """Density and pollutant are carried at Mach 5 across a periodic square, at a Courant number of 0.86 each way."""
    kernels, halo, steps = kernels_of(Method("mc", splitting)), 4, cells * 7 // 16
    centres = (np.arange(cells) + 0.5) / cells

    def exact(time):
        phase = 2 * np.pi * np.add.outer(centres + 5 * time, centres - 5 * time)
        density = 1 + 0.1 * np.sin(phase + 2 * np.pi * (centres - 5 * time))
        return np.array([density, 5 * density, 0.6 / 0.4 + 25 * density, -5 * density, density * (2 + np.cos(phase))])

    q, numbers = exact(0), Numbers(1 / 16 / steps, 1 / cells, 1 / cells, 1.4, 0.0, 1.0, 0.0)
    for step in range(steps):
        for axes in sorted(kernels, reverse=bool(step % 2)):
            padded = np.pad(q, [(0, 0), (halo, halo), (halo, halo)], mode="wrap")
            with np.errstate(all="ignore"):
                new = kernels[axes](list(padded), [1.0], numbers, cells + 2 * halo)
            q = np.array(new[:5])[:, halo:-halo, halo:-halo]
    return np.abs(q - exact(1 / 16))[[DENSITY, POLLUTANT]].mean(axis=(1, 2))


@pytest.mark.parametrize("splitting", ["symmetric", "unsplit"])
def test_a_diagonal_wave_converges_at_second_order(splitting):
    coarse, fine = (diagonal_wave_errors(splitting, cells) for cells in (32, 64))
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.3)
    assert fine.max() < 2e-3


def test_diffusion_widens_a_puff_by_2dt():
    solver = box(cells=31, gravity=0, diffusivity=0.01, **UNIT_BOX)
    solver.state[POLLUTANT, 15, 15] = 0.5
    puff = advanced(solver, 0.2)[POLLUTANT]
    assert puff.sum(axis=0) @ solver.problem.x**2 / 0.5 == pytest.approx(2 * 0.01 * 0.2, rel=1e-9)
    assert puff.sum(axis=1) @ (solver.problem.y - 0.5) ** 2 / 0.5 == pytest.approx(2 * 0.01 * 0.2, rel=1e-9)


def test_light_gas_starts_to_rise_with_its_buoyancy():
    solver = box(diffusivity=0)
    resting = solver.state[DENSITY, 7, 5]
    solver.state[DENSITY, 7, 5] /= 2
    assert advanced(solver, 1e-6)[Y_MOMENTUM].sum() == pytest.approx(9.81 * resting / 2 * 1e-6, rel=1e-3)


@pytest.mark.parametrize(("field", "name"), [(DENSITY, "density"), (ENERGY, "pressure")])
def test_loss_of_positivity_is_reported_with_time_and_place(field, name):
    solver = box(cells=10)
    advanced(solver, 0.01)[field, 3, 7] = -1
    with pytest.raises(splitbench.SchemeError, match=rf"the {name} fell to -.* at t = 0.01 s, x = 5 m, y = 7 m"):
        solver.step(1.0)


@pytest.mark.parametrize("splitting", ["symmetric", "unsplit"])
def test_compiling_and_threads_change_no_bit(splitting, monkeypatch):
    def result():
        solver = box(splitting, density_ratio=2, exit_speed=400, outlet_height=2, cells=[23, 60], diffusivity=1)
        return advanced(solver, 0.01), solver.escaped

    expected = result()
    monkeypatch.setenv("SPLITBENCH_COMPILE", "always")
    for threads in ("1", "3"):
        monkeypatch.setenv("SPLITBENCH_THREADS", threads)
        np.testing.assert_equal(result(), expected)


def test_a_bad_thread_count_is_refused(monkeypatch):
    monkeypatch.setenv("SPLITBENCH_THREADS", "many")
    with pytest.raises(splitbench.InputError, match="SPLITBENCH_THREADS"):
        box()
