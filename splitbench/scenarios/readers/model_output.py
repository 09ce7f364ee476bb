"""What a model that ran elsewhere computed for one case."""

from dataclasses import dataclass

from splitbench.arrays import Array
from splitbench.scenarios.readers.cells import CELL_ALIASES
from splitbench.scenarios.readers.names import Vocabulary

QUANTITIES = ("deposition", "concentration")
VOCABULARY = Vocabulary(
    {
        "deposition": ("dep", "depo", "depositions", "total deposition"),
        "concentration": ("conc", "concentrations", "konzentration"),
        "cell": CELL_ALIASES,
        "scenario": ("scenario name", "szenario"),
        "courant": ("courant number", "cfl", "courant zahl"),
    }
)


@dataclass(frozen=True)
class ModelOutput:
    """`values` has deposition, concentration or both, in cell order. `units` has the same keys, "" if not stated."""

    scenario: str | None
    courant: float | None
    values: dict[str, Array]
    units: dict[str, str]
