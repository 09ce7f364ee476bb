"""What a scheme says of itself, for `check` to hold it to."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from splitbench.errors import InputError, unknown

_FLAGS = ("positive", "monotone", "scale-free")
_NUMBERS = {"order": 12.0, "max-courant": 20.0}  # with the largest value that can be checked
CLAIMS = (*_FLAGS, *_NUMBERS)


@dataclass(frozen=True)
class Claims:
    """`max_courant` ends the range in which the scheme is stable. `order` is in the L1 norm, in uniform wind."""

    positive: bool = False
    monotone: bool = False
    scale_free: bool = False
    order: float | None = None
    max_courant: float = 1.0

    def adding(self, claims: Iterable[str]) -> "Claims":
        """These claims and more, written as on the command line.

        >>> str(Claims().adding(["positive", "order=2"]))
        'positive, order=2'
        """
        result = self
        for claim in claims:
            name, equals, value = (part.strip() for part in claim.lower().replace("_", "-").partition("="))
            if name not in CLAIMS:
                raise InputError(unknown("claim", name, CLAIMS))
            if name in _FLAGS and equals:
                raise InputError(f"the claim '{name}' takes no value: write it alone")
            setting = True if name in _FLAGS else _number(name, value)
            result = replace(result, **{name.replace("-", "_"): setting})  # type: ignore[arg-type]
        return result

    def __str__(self) -> str:
        words = [name for name in _FLAGS if getattr(self, name.replace("-", "_"))]
        if self.order is not None:
            words.append(f"order={self.order:g}")
        if self.max_courant != 1:
            words.append(f"max-courant={self.max_courant:g}")
        return ", ".join(words)


def _number(name: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value <= _NUMBERS[name]:
        raise InputError(f"the claim '{name}' needs a number above 0 and at most {_NUMBERS[name]:g}, as in {name}=2")
    return value
