"""Test advection schemes and operator splittings against exact solutions.

The names in `__all__` are the public interface. Each is imported when first used, so that the pytest plugin and the
command line start quickly.
"""

import importlib

__version__ = "0.1.0"

_HOMES = {
    "InputError": "errors",
    "SchemeError": "errors",
    "SplitbenchWarning": "errors",
    "advect": "harness.advect",
    "exact": "harness.exact",
    "profile": "harness.table",
    "scheme": "schemes.user.declaration",
    "table": "harness.table",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'splitbench' has no attribute '{name}'")
    return getattr(importlib.import_module(f"splitbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
