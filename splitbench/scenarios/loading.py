"""Find a scenario by its name or file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from splitbench.errors import InputError, unknown
from splitbench.scenarios.scenario import Scenario
from splitbench.scenarios.settings import build_scenario
from splitbench.scenarios.suites import SUITES, suite
from splitbench.scenarios.values import SettingError, count, text

ScenarioLike = str | os.PathLike[str] | Scenario
FORMAT_VERSION = 1


def load_scenario(source: ScenarioLike, folder: Path = Path()) -> Scenario:
    """A built-in scenario, or the one in a file. Relative paths start from `folder`."""
    if isinstance(source, Scenario):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a scenario is a name, a file or a Scenario, not {source!r}")
    name = os.fspath(source)
    for scenario in (scenario for each in SUITES for scenario in suite(each)):
        if scenario.name == name.lower():
            return scenario
    path = folder / Path(name).expanduser()
    if not (path.suffix or len(Path(name).parts) > 1 or os.path.isfile(path)):  # noqa: PTH113
        hint = f". '{name}' is a suite: select it with --suite" if name in SUITES else ""
        raise InputError(unknown("scenario", name, [scenario.name for scenario in suite("all")]) + hint)
    return _from_toml(path) if path.suffix.lower() == ".toml" else _from_table(path)


@contextmanager
def located(path: Path, occurrence: int | None = None) -> Iterator[None]:
    """Give a bad setting the file and line on which it stands."""
    from splitbench.scenarios.readers import key_line

    try:
        yield
    except SettingError as error:
        line = key_line(path, error.key, error.occurrence if occurrence is None else occurrence)
        raise InputError(f"{path}, line {line}, key {error}" if line else f"{path}, key {error}") from None


def take_format_version(settings: dict[str, Any], newest: int) -> None:
    """Remove the optional key `format_version`, and refuse a file from a later release."""
    if count("format_version", settings.pop("format_version", newest), 10**6) > newest:
        raise SettingError("format_version", f"this splitbench reads up to version {newest}. Upgrade it")


def _from_table(path: Path) -> Scenario:
    from splitbench.scenarios.readers import read_cells

    try:
        return build_scenario({"name": path.stem, **read_cells(path)})
    except SettingError as error:
        raise InputError(f"{path}, column {error}") from None


def _from_toml(path: Path) -> Scenario:
    from splitbench.scenarios.readers import read_cells, read_toml

    settings = {"name": path.stem, **read_toml(path)}
    with located(path):
        take_format_version(settings, FORMAT_VERSION)
        if "table" in settings:
            for key, values in read_cells(path.parent / text("table", settings.pop("table"))).items():
                if key in settings and values.any():
                    raise SettingError(key, "is given both here and in the table: keep one of the two")
                settings.setdefault(key, values)
        return build_scenario(settings)
