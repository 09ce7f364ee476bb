"""Time the 2-D gas solver beside PyClaw, and check the 1-D one against it: python benchmarks/gas_speed.py

It needs the peers: pip install clawpack PyMPDATA. The exit code is 1 if a target is missed.
Both start from the same young plume, with Roe's solver, an entropy fix and the MC limiter. Our steps also include
gravity, the source, diffusion, the pollutant and its budget; PyClaw's are of the Euler equations alone.
"""

import os
import resource
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
from peers import PYCLAW_LIMITERS, require_peers
from timing import Job, best_seconds, machine, print_table

import splitbench
from splitbench.schemes.gas.box import Box
from splitbench.schemes.gas.method import Method, gas_schemes
from splitbench.schemes.gas.sweeps import DENSITY, ENERGY, X_MOMENTUM, Y_MOMENTUM
from splitbench.schemes.gas.tube import Tube

CHIMNEY: Any = splitbench.scenario("chimney-0.75")
STEPS, REPEATS = 20, 9
LEAST_RATIO, MOST_MEGABYTES, TOLERANCE = 3.0, 500, 1e-10


def box(splitting: str, cells: int, steps_taken: int) -> Box:
    solver = Box(replace(CHIMNEY, cells=(cells, cells)), Method("mc", splitting), 0.9, 1.0)
    our_steps(solver, steps_taken)
    return solver


def our_steps(solver: Box, steps: int = STEPS) -> None:
    for _ in range(steps):
        solver.step(1.0)


def pyclaw_steps(start: Box) -> Job:
    from clawpack import pyclaw, riemann

    solver = pyclaw.ClawSolver2D(riemann.euler_4wave_2D)
    solver.dimensional_split, solver.transverse_waves = start.splitting != "unsplit", 2
    solver.limiters, solver.all_bcs = PYCLAW_LIMITERS["mc"], pyclaw.BC.extrap
    solver.bc_lower[1] = pyclaw.BC.wall
    dt = 0.8 / start.checked_signal_rate()
    solver.dt_variable, solver.dt, solver.dt_initial = False, dt, dt
    domain = pyclaw.Domain((0.0, 0.0), (start.problem.width, start.problem.height), start.problem.cells)
    state = pyclaw.State(domain, 4)
    state.problem_data["gamma"] = start.problem.gamma
    state.q[...] = start.state[[DENSITY, X_MOMENTUM, Y_MOMENTUM, ENERGY]].swapaxes(1, 2)
    solution = pyclaw.Solution(state, domain)
    solver.setup(solution)

    def advance() -> None:
        for _ in range(STEPS):
            solver.evolve_to_time(solution)
        assert np.isfinite(solution.state.q).all()

    return advance


def speed() -> bool:
    rows, met = [], True
    for splitting, cells in (("symmetric", 133), ("symmetric", 399), ("unsplit", 133)):
        ours = box(splitting, cells, 200)
        seconds = best_seconds({"peer": pyclaw_steps(ours), "ours": partial(our_steps, ours)}, REPEATS)
        ratio = seconds["peer"] / seconds["ours"]
        met &= splitting == "unsplit" or ratio >= LEAST_RATIO
        rates = (f"{STEPS * cells**2 / seconds[who] / 1e6:.1f}" for who in ("ours", "peer"))
        rows.append([splitting, f"{cells} × {cells}", *rates, f"{ratio:.1f}"])
    print_table(["Splitting", "Cells", "Million cell updates/s", "PyClaw", f"Ratio (split: ≥ {LEAST_RATIO:g})"], rows)
    return met


def threads() -> None:
    """By the clock on the wall, so other work on the machine spoils it."""
    rows = []
    for count in sorted({1, os.cpu_count() or 1}):
        with mock.patch.dict(os.environ, SPLITBENCH_THREADS=str(count)):
            solver = box("symmetric", 532, 1)
        times = []
        for _ in range(3 * REPEATS):
            start = time.perf_counter()
            our_steps(solver, 2)
            times.append(time.perf_counter() - start)
        rows.append([count, f"{2 * 532**2 / min(times) / 1e6:.1f}"])
    print_table(["Threads", "Million cell updates/s on 532 × 532"], rows)


def memory() -> bool:
    command = [sys.executable, "-m", "splitbench", "run", CHIMNEY.name, "--until", "0.5"]
    subprocess.run(command, check=True, capture_output=True)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print_table(["Command", f"Peak memory, MB (< {MOST_MEGABYTES})"], [[" ".join(command[2:]), f"{peak:.0f}"]])
    return peak < MOST_MEGABYTES


def sod_difference(scheme: str) -> float:
    """The largest difference in any conserved variable, after the same steps."""
    from clawpack import pyclaw, riemann

    sod: Any = splitbench.scenario("sod")
    ours, dt = Tube(sod, Method(scheme), 0.9, sod.until), 2.0**-10
    solver = pyclaw.ClawSolver1D(riemann.euler_with_efix_1D)
    solver.order, solver.limiters = 1 if scheme == "upwind" else 2, PYCLAW_LIMITERS[scheme]
    solver.all_bcs, solver.dt_variable, solver.dt, solver.dt_initial = pyclaw.BC.extrap, False, dt, dt
    domain = pyclaw.Domain(pyclaw.Dimension(0.0, sod.length, sod.cells, name="x"))
    state = pyclaw.State(domain, 3)
    state.problem_data.update(gamma=sod.gamma, gamma1=sod.gamma - 1)
    state.q[...] = ours.state
    solution = pyclaw.Solution(state, domain)
    solver.setup(solution)
    while ours.time < sod.until:
        ours.step(ours.time + dt)
        solver.evolve_to_time(solution)
    return float(np.abs(ours.state - solution.state.q).max())


def agreement() -> bool:
    differences = {scheme: sod_difference(scheme) for scheme in gas_schemes()}
    rows = [[scheme, f"{difference:.1e}"] for scheme, difference in differences.items()]
    print_table(["Scheme", f"Difference from PyClaw on sod (≤ {TOLERANCE:g})"], rows)
    return all(difference <= TOLERANCE for difference in differences.values())


if __name__ == "__main__":
    os.environ["SPLITBENCH_THREADS"] = "1"
    small_enough = memory()  # first, since a child starts with the memory of its parent
    require_peers()
    print(machine("numpy", "numba", "clawpack"), end="\n\n")
    verdicts = [small_enough, agreement(), speed()]
    threads()
    sys.exit(not all(verdicts))
