"""A model's output, as a table or NetCDF."""

from collections import defaultdict
from unicodedata import normalize

from splitbench.scenarios.readers.guard import unguarded
from splitbench.scenarios.readers.model_output import QUANTITIES, VOCABULARY, ModelOutput
from splitbench.scenarios.readers.netcdf import is_netcdf, parse_netcdf
from splitbench.scenarios.readers.rows import parse_table
from splitbench.scenarios.readers.table import Table
from splitbench.scenarios.readers.text import FilePath, quoted, read_bytes


def read_output(path: FilePath) -> list[ModelOutput]:
    """One ModelOutput per scenario and Courant number. NaN, inf and negative values are kept, to be judged."""
    return parse_output(read_bytes(path), str(path))


def parse_output(data: bytes, source: str) -> list[ModelOutput]:
    if is_netcdf(data):
        return parse_netcdf(data, source)
    table = parse_table(data, source, VOCABULARY)
    table.refuse_misspellings(VOCABULARY)
    quantities = [name for name in QUANTITIES if name in table]
    if not quantities:
        raise table.error(None, None, "no column 'deposition' or 'concentration'. Give the results one of these names.")
    units = {name: table.unit(name) for name in quantities}
    outputs = []
    for (scenario, courant), rows in _cases(table).items():
        case = table.select(rows).in_cell_order(_case_name(scenario, courant))
        values = {name: case.numbers(name, finite=False) for name in quantities}
        outputs.append(ModelOutput(scenario, courant, values, dict(units)))
    return outputs


def _case_name(scenario: str | None, courant: float | None) -> str:
    """A slip in one row's scenario makes a case of its own, which only its name reveals."""
    parts = [f"scenario {quoted(scenario)}" if scenario else "", "" if courant is None else f"courant {courant:g}"]
    return f"for {' and '.join(filter(None, parts))}, " if any(parts) else ""


def _cases(table: Table) -> dict[tuple[str | None, float | None], list[int]]:
    scenarios: list[str | None] = [None] * len(table)
    if "scenario" in table:
        scenarios = [unguarded(normalize("NFC", name.strip())) for name in table.texts("scenario")]
        if "" in scenarios:
            raise table.error(scenarios.index(""), "scenario", "the name is missing. Write it on every row.")
    courants = table.numbers("courant").tolist() if "courant" in table else [None] * len(table)
    cases = defaultdict(list)
    for row, case in enumerate(zip(scenarios, courants, strict=True)):
        cases[case].append(row)
    return cases
