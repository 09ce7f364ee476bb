"""The families of problems. Each has a package of its name in the layers that it needs, imported only when used."""

import importlib
import importlib.util
from types import ModuleType

TRANSPORT = "transport"
FAMILIES = tuple(
    name
    for name in (TRANSPORT, "column", "plume", "gas")
    if name == TRANSPORT or importlib.util.find_spec(f"splitbench.harness.{name}")
)


def family_module(layer: str, family: str) -> ModuleType:
    return importlib.import_module(f"splitbench.{layer}.{family}")
