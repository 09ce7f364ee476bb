"""The profiles of the column problems, and the neutral diffusivity of the plume study beside them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from splitbench.arrays import Array
from splitbench.scenarios.column.profile_settings import profile_from
from splitbench.scenarios.column.profiles import Profile
from splitbench.scenarios.values import SettingError, number, refuse_unknown_keys

_SLIVER = 0.01  # of the height: some published profiles dip below 0 there, and count as 0


@dataclass(frozen=True)
class Neutral:
    """value · ζ exp(4 (1 − ζ)) with ζ = z/height, so that `value` is the diffusivity at the inversion."""

    value: float
    height: float

    def __call__(self, z: Array) -> Array:
        return self.value * z / self.height * np.exp(4 * (1 - z / self.height))


def checked_profile(key: str, given: Any, height: float, folder: Path) -> Profile:
    """`key` is wind or diffusivity."""
    if key == "diffusivity" and isinstance(given, Mapping) and str(given.get("profile")).strip().lower() == "neutral":
        try:
            refuse_unknown_keys(given, ("profile", "value"))
            if "value" not in given:
                raise SettingError("value", "is missing. Give the diffusivity at the mixing height")
            return Neutral(number("value", given["value"], positive=True), height)
        except SettingError as error:
            raise SettingError(key, str(error)) from None
    try:
        profile = profile_from(key, given, height, folder)
    except SettingError as error:
        if key == "diffusivity" and "unknown profile" in error.cause:
            raise SettingError(key, f"{error.cause}, neutral") from None
        raise
    z = np.linspace(_SLIVER * height, height, 1000)
    with np.errstate(all="ignore"):
        values = profile(z)
    if (bad := np.flatnonzero(~np.isfinite(values) | (values < 0))).size:
        raise SettingError(key, f"is {values[bad[0]]:.3g} at the height {z[bad[0]]:g}, but must be 0 or more")
    if not values.any():
        raise SettingError(key, "is 0 at every height")
    return profile
