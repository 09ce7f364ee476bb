"""Timing that bears a busy machine, and the table in which benchmarks report."""

import math
import platform
import re
import time
from collections.abc import Callable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

from tabulate import tabulate

Key = TypeVar("Key")
Job = Callable[[], object]


def best_seconds(jobs: Mapping[Key, Job], repeats: int) -> dict[Key, float]:
    """The least CPU time of each job. They take turns, so that a slow spell of the machine falls on all alike."""
    best = dict.fromkeys(jobs, math.inf)
    for _ in range(repeats):
        for key, job in jobs.items():
            start = time.process_time()
            job()
            best[key] = min(best[key], time.process_time() - start)
    return best


def machine(*packages: str) -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    versions = (f"{package} {version(package)}" for package in packages)
    return ", ".join([model[1] if model else platform.machine(), f"Python {platform.python_version()}", *versions])


def print_table(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(tabulate(rows, headers, tablefmt="github", disable_numparse=True), end="\n\n", flush=True)
