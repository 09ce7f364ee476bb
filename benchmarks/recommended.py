"""Print the figures of docs/recommended.md: python benchmarks/recommended.py [SEED]

The default seed was first used after the design was fixed. Any other draws new scenarios of the same kinds.
"""

import os
import sys
import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from timing import best_seconds, machine, print_table

import splitbench
from splitbench.arrays import Array
from splitbench.harness.selection import Selection
from splitbench.harness.transport.runner import run_batch
from splitbench.scenarios.transport.scenario import Scenario
from splitbench.scenarios.transport.settings import build_scenario

HELD_OUT_SEED = 730_519
MODELS = ["recommended", "E5c"]
KINDS = ("steady", "steady, heavy rain", "steady, face winds", "spin-up", "changing weather", "puffs")
SCENARIOS_PER_KIND, CELLS = 100, 30
HEADERS = ["Cases", "`recommended`, mean", "worst", "E5c, mean", "Lead of the mean", "Lead ≥ 10", "Behind"]


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def patches(random: np.random.Generator, count: int, low: float, high: float) -> Array:
    values = np.zeros(CELLS)
    for start in random.integers(CELLS, size=count):
        values[start : start + random.integers(1, 5)] = log_uniform(random, low, high)
    return values


def random_scenario(random: np.random.Generator, kind: str, name: str) -> Scenario:
    speed = log_uniform(random, 0.01, 1) if random.random() < 0.5 else random.uniform(0.01, 1)
    settings: dict[str, Any] = {
        "name": name,
        "courant": speed * random.choice([-1, 1]),
        "emission": patches(random, 4, 5, 500),
        "dry": log_uniform(random, 0.005, 0.2) * random.uniform(0.5, 1.5, CELLS),
        "wet": patches(random, 2, 1, 100) if kind == "steady, heavy rain" else patches(random, 2, 0.05, 1),
        "inflow": random.choice([0, random.uniform(0, 200)]),
    }
    if kind == "steady, face winds":
        wave = np.sin(np.linspace(0, random.uniform(2, 15), CELLS + 1) + random.uniform(0, 2 * np.pi))
        faces = wave + random.uniform(0, 3)
        settings["face_courant"] = settings.pop("courant") * faces / np.abs(faces).max()
    elif kind == "spin-up":
        settings.update(transient=True, steps=int(random.integers(5, 60)))
    elif kind == "puffs":
        settings.update(initial=settings["emission"], emission=0, steps=int(random.integers(5, 40)))
    elif kind == "changing weather":
        settings["phase"] = [
            {
                "steps": int(random.integers(3, 20)),
                "emission_factor": random.uniform(0, 2),
                "wet": patches(random, 2, 0.05, 1),
                "wind_factor": random.choice([1, 1, 0.5, 0, -1]),
            }
            for _ in range(4)
        ]
    return build_scenario(settings)


def comparison(table: pd.DataFrame) -> list[object]:
    """Runs in which E5c blows up are left out of its mean and of the lead of the mean, which they would inflate."""
    errors = table.pivot(index=["scenario", "courant", "area"], columns="model", values="rr_percent")
    ours, theirs = errors["recommended"], errors["E5c"].fillna(np.inf)
    bounded = theirs < 1000
    lead = theirs[bounded].mean() / ours[bounded].mean()
    return [
        len(errors),
        f"{ours.mean(skipna=False):.2g}",
        f"{ours.max():.2g}",
        f"{theirs[bounded].mean():.3g}" + ("" if bounded.all() else f" ({(~bounded).sum()} blow up)"),
        "exact" if ours.max(skipna=False) < 1e-5 else f"{lead:.0f}" if lead >= 10 else f"{lead:.1f}",
        (theirs >= 10 * ours).sum(),
        (~(ours <= theirs)).sum(),
    ]


def print_suites() -> None:
    selections = {"1-00-2, 3-00-2, 5-33-2": {"scenario": ["1-00-2", "3-00-2", "5-33-2"]}}
    selections |= {name: {"suite": [name]} for name in ("stiff", "variable-wind", "realistic", "transient")}
    selections |= {name: {"scenario": [name]} for name in ("puff", "spin-up", "on-off", "shower", "reversal")}
    rows = [[name, *comparison(splitbench.table(model=MODELS, **chosen))] for name, chosen in selections.items()]
    print_table(["RR %", *HEADERS], rows)


def print_held_out(seed: int) -> None:
    random, rows = np.random.default_rng(seed), []
    for kind in KINDS:
        scenarios = [random_scenario(random, kind, f"random-{index}") for index in range(SCENARIOS_PER_KIND)]
        for quantity in ("deposition", "concentration"):
            table = splitbench.table(model=MODELS, scenario=scenarios, quantity=quantity, area=["whole", "emission"])
            rows.append([f"{kind}: {quantity}", *comparison(table)])
    print_table([f"RR %, seed {seed}", *HEADERS], rows)


def print_shapes() -> None:
    errors = splitbench.table(model=MODELS, suite="shapes").pivot_table(index="scenario", columns="model", values="l1")
    print_table(
        ["Relative L1 error", *MODELS], [[name, *map("{:.2g}".format, row[MODELS])] for name, row in errors.iterrows()]
    )


def print_cost() -> None:
    cells, steps = 10_000, 100
    emission = np.random.default_rng(0).uniform(1, 100, cells)
    scenario = build_scenario({"emission": emission, "dry": 0.075, "courant": 0.4, "steps": steps})
    jobs = {model: partial(run_batch, Selection(model=model, scenario=scenario).runs()) for model in MODELS}
    rows = []
    for label, setting in (("NumPy", "never"), ("compiled", "always")):
        os.environ["SPLITBENCH_COMPILE"] = setting
        ours, theirs = (1e9 * seconds / (cells * steps) for seconds in best_seconds(jobs, repeats=5).values())
        rows.append([label, f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.1f}"])
    print_table(["ns per cell and step", *MODELS, "Ratio"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", splitbench.SplitbenchWarning)  # puffs have no emission area
    print(machine("numpy", "numba"), end="\n\n")
    print_suites()
    print_held_out(int(sys.argv[1]) if len(sys.argv) > 1 else HELD_OUT_SEED)
    print_shapes()
    print_cost()
