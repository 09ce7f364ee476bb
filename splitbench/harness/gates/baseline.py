"""Stored RR values: JSON, sorted, with one case on each line so that a diff shows what moved."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from splitbench.errors import InputError
from splitbench.files import write_file
from splitbench.scenarios.readers.json import reading_json

FORMAT_VERSION = 1
_DIGITS = 10  # so that round-off leaves the file as it is
RESOLUTION = 10.0 ** (1 - _DIGITS)


class Key(NamedTuple):
    model: str
    scenario: str
    courant: float
    area: str
    quantity: str
    sample: str


class Entry(NamedTuple):
    rr_percent: float
    scenario_digest: str


def read_baseline(path: Path) -> dict[Key, Entry]:
    if not path.exists():
        raise InputError(f"{path}: there is no such baseline. Write it with `splitbench gate --update`")
    with reading_json(path, "a splitbench baseline") as document:
        if document["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path}: this splitbench reads baselines up to format version {FORMAT_VERSION}. Upgrade it"
            )
        entries = {
            Key(*(case[name] for name in Key._fields)): Entry(*(case[name] for name in Entry._fields))
            for case in document["cases"]
        }
        for key, entry in entries.items():
            if not 0 <= entry.rr_percent < math.inf:
                raise InputError(f"{path}: rr_percent of {key.model} on {key.scenario} is {entry.rr_percent}")
    return entries


def write_baseline(path: Path, entries: Mapping[Key, Entry]) -> None:
    lines = (
        json.dumps(
            {**key._asdict(), **entry._asdict(), "rr_percent": float(f"{entry.rr_percent:.{_DIGITS}g}")},
            ensure_ascii=False,
        )
        for key, entry in sorted(entries.items())
    )
    cases = ",\n".join(f"    {line}" for line in lines)
    write_file(
        path, f'{{\n  "format_version": {FORMAT_VERSION},\n  "kind": "baseline",\n  "cases": [\n{cases}\n  ]\n}}\n'
    )
