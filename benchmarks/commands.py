"""Whole commands as a user runs them: the bare table, a large sweep, and large scenarios. Exits with 1 on a miss."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from timing import machine, print_table

SPLITBENCH = str(Path(sys.executable).with_name("splitbench"))
REPEATS = 7


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost(command: list[str], folder: Path, exit_code: int = 0) -> Cost:
    """Wall time and peak memory of the whole process, with an empty cache of compiled code."""
    with tempfile.TemporaryDirectory() as cache:
        start = time.perf_counter()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen(command, cwd=folder, env={**os.environ, "SPLITBENCH_CACHE": cache}, **quiet)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    if os.waitstatus_to_exitcode(status) != exit_code:
        raise SystemExit(f"{command} ended with {os.waitstatus_to_exitcode(status)}")
    return Cost(seconds, usage.ru_maxrss / 1e3)


def measures(folder: Path) -> list[tuple[str, float, float]]:
    pairs = [
        (cost([sys.executable, "-c", "import pandas"], folder), cost([SPLITBENCH, "table"], folder))
        for _ in range(REPEATS)
    ]
    pandas, table = (min(costs) for costs in zip(*pairs, strict=True))
    ranges = ["--courant", "0.02:0.98:50", "--alpha-dt", "0.01:1:25:log"]  # × 20 models × 4 tests
    sweep = cost([SPLITBENCH, "sweep", *ranges, "-o", "sweep.csv"], folder)
    cases = len((folder / "sweep.csv").read_text().splitlines()) - 1
    sized = {}
    for cells in (10_000, 100_000):
        rows = "".join(f"{100 * (cell % 50 == 4)},0.075\n" for cell in range(cells))
        (folder / "large.csv").write_text("emission,dry\n" + rows)
        sized[cells] = cost(
            [SPLITBENCH, "table", "--model", "B5c", "--scenario", "large.csv", "--courant", "0.5"], folder
        )
    (folder / "long.toml").write_text("emission = [1, 0]\ndry = 0.1\nsteps = 100_000_000\n")
    refusal = cost([SPLITBENCH, "table", "--scenario", "long.toml"], folder, exit_code=2)
    small, large = sized.values()
    return [
        (
            f"bare table over `import pandas` ({table.seconds:.2f} s, {pandas.seconds:.2f} s)",
            table.seconds / pandas.seconds,
            3,
        ),
        ("bare table, MB", table.megabytes, 300),
        (f"sweep of {cases:,} cases on {os.cpu_count()} cores, s", sweep.seconds, 60),
        (
            f"time for 100,000 cells over 10,000 ({large.seconds:.1f} s, {small.seconds:.1f} s)",
            large.seconds / small.seconds,
            10,
        ),
        (
            f"memory for the same ({large.megabytes:.0f} MB, {small.megabytes:.0f} MB)",
            large.megabytes / small.megabytes,
            10,
        ),
        ("refusing too many steps, s", refusal.seconds, 1),
    ]


def main() -> int:
    print(machine("numpy", "pandas", "numba"), end="\n\n")
    with tempfile.TemporaryDirectory() as folder:
        results = measures(Path(folder))
    rows = [
        (name, f"{value:.3g}", f"≤ {target}", "met" if value <= target else "MISSED") for name, value, target in results
    ]
    print_table(("Measure", "Result", "Target", ""), rows)
    return any(value > target for _, value, target in results)


if __name__ == "__main__":
    sys.exit(main())
