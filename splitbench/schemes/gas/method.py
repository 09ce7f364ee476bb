"""The choices that make a method for gas dynamics."""

import importlib
from functools import cache
from typing import NamedTuple

from splitbench.schemes import advection
from splitbench.schemes.advection._muscl import Limiter
from splitbench.schemes.registry import scheme_names

FIRST_ORDER = "upwind"
SYMMETRIC, UNSPLIT, ONE_DIMENSION = "symmetric", "unsplit", "none"
SPLITTINGS = {
    SYMMETRIC: "Half the source, the two sweeps in an order that alternates, half the source. The default",
    UNSPLIT: "Both directions at once, with transverse waves as in the paper, between two halves of the source",
    "xy": "Always x, then y, then the source. It gives a false plume at low Mach number",
    "yx": "Always y, then x, then the source. It gives another false plume",
}
NO_ENTROPY_FIX = "no-entropy-fix"


class Method(NamedTuple):
    scheme: str = "mc"
    splitting: str = SYMMETRIC
    entropy_fix: bool = True

    @property
    def trusted(self) -> bool:
        return True

    @property
    def label(self) -> str:
        parts = (self.scheme, self.splitting, *(() if self.entropy_fix else (NO_ENTROPY_FIX,)))
        return "+".join(part for part in parts if part != ONE_DIMENSION)

    def columns(self) -> dict[str, str]:
        return {"scheme": self.scheme, "splitting": self.splitting, "deposition": "none", "model": self.label}


def limiter_of(scheme: str) -> Limiter | None:
    """The limiter that the registry's advection scheme defines, if any. One that it borrows does not count."""
    module = importlib.import_module(f"{advection.__name__}.{scheme.replace('-', '_')}")
    limiter = getattr(module, "limiter", None)
    return limiter if limiter and limiter.__module__ == module.__name__ else None


@cache
def gas_schemes() -> tuple[str, ...]:
    return (FIRST_ORDER, *filter(limiter_of, scheme_names()))
