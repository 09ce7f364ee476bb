"""A wind or diffusivity profile from what a user writes for it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from splitbench.scenarios.column.profiles import Convective, Function, Logarithmic, PowerLaw, Profile, Stable, Tabulated
from splitbench.scenarios.values import SettingError, choice, number, numbers, refuse_unknown_keys

_KEYS = {
    "power": ("value", "height", "exponent"),
    "logarithmic": ("value", "height", "roughness_length"),
    "convective": ("convective_velocity",),
    "stable": ("friction_velocity", "obukhov_length"),
    "table": ("heights", "values"),
}
_KINDS = {"wind": ("power", "logarithmic", "table"), "diffusivity": ("power", "convective", "stable", "table")}
_LARGEST_EXPONENT = 4


def profile_from(key: str, given: Any, top: float, folder: Path) -> Profile:
    """A number, a file, a function of height, or a table of keys with `profile`. `key` is wind or diffusivity."""
    if callable(given):
        return Function(given, key)
    if isinstance(given, str | os.PathLike):
        from splitbench.scenarios.column.tables import read_profile

        return read_profile(folder / Path(given).expanduser(), key)
    if not isinstance(given, Mapping):
        return PowerLaw(number(key, given, positive=True))
    try:
        kind = choice("profile", given.get("profile", "table" if "heights" in given else "power"), _KINDS[key])
        refuse_unknown_keys(given, ("profile", *_KEYS[kind]))
        for name in _KEYS[kind]:
            if name not in given:
                raise SettingError(name, f"is missing. A {kind} profile has {', '.join(_KEYS[kind])}")
        return _tabulated(given) if kind == "table" else named_profile(kind, given, top)
    except SettingError as error:
        raise SettingError(key, str(error)) from None


def named_profile(kind: str, given: Mapping[str, Any], top: float) -> Profile:
    def positive(name: str) -> float:
        return number(name, given[name], positive=True)

    if kind == "power":
        if (exponent := number("exponent", given["exponent"], least=0)) > _LARGEST_EXPONENT:
            raise SettingError("exponent", f"{exponent:g} is past the limit of {_LARGEST_EXPONENT}")
        return PowerLaw(positive("value"), exponent, positive("height"))
    if kind == "logarithmic":
        return Logarithmic.through(positive("value"), positive("height"), positive("roughness_length"))
    length = number("obukhov_length", given.get("obukhov_length", -1))
    if length == 0 or (length > 0) != (kind == "stable"):
        needed = "above" if kind == "stable" else "below"
        raise SettingError("obukhov_length", f"is {length:g}, but the {kind} diffusivity needs one {needed} 0")
    if kind == "stable":
        return Stable(positive("friction_velocity"), length, top)
    return Convective(positive("convective_velocity"), top)


def _tabulated(given: Mapping[str, Any]) -> Tabulated:
    heights, values = (numbers(name, given[name], least=0) for name in _KEYS["table"])
    if values.size != heights.size:
        raise SettingError("values", f"has {values.size} entries, but 'heights' has {heights.size}")
    if (np.diff(heights) <= 0).any():
        raise SettingError("heights", "must rise")
    return Tabulated(heights, values)
