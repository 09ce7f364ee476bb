"""A model's output in NetCDF, classic or NetCDF-4."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from splitbench import limits
from splitbench.arrays import Array
from splitbench.errors import InputError
from splitbench.scenarios.readers.model_output import QUANTITIES, VOCABULARY, ModelOutput
from splitbench.scenarios.readers.names import fold
from splitbench.scenarios.readers.numerals import Notation
from splitbench.scenarios.readers.table import cell_order
from splitbench.scenarios.readers.text import too_long

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_TIME_DIMENSIONS = {"t", "nt", "time", "times", "ntime", "step", "steps", "tstep", "timestep", "record"}


def is_netcdf(data: bytes) -> bool:
    return data.startswith(_SIGNATURES)


def parse_netcdf(data: bytes, source: str) -> list[ModelOutput]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import netCDF4

            # From memory, the library cannot take the name for a URL, nor pad a file that was cut short with zeros.
            with netCDF4.Dataset("output.nc", memory=data) as dataset:
                return _outputs(dataset, source)
    except InputError:
        raise
    except Exception as error:  # The library has no one exception for a damaged file.
        raise InputError(
            f"{source}: the NetCDF file is damaged or incomplete. Write it again, and close it before reading."
        ) from error


def _outputs(dataset: Any, source: str) -> list[ModelOutput]:
    variables = _known(dataset.variables, source)
    attributes = _known({name: dataset.getncattr(name) for name in dataset.ncattrs()}, source)
    quantities = [name for name in QUANTITIES if name in variables]
    if not quantities:
        raise InputError(
            f"{source}: no variable 'deposition' or 'concentration' among: {', '.join(list(dataset.variables)[:20])}. "
            "Give the results one of these names, in the root group."
        )
    for variable in variables.values():
        if math.prod(variable.shape) > limits.MAX_CELLS and not _times(variable):
            raise too_long(_place(source, variable), "values")
    courants = _courants(variables, attributes, source)
    case_dimension = _long_dimensions(variables["courant"])[:1] if "courant" in variables else []
    fields = {name: _by_case(variables[name], case_dimension, len(courants), source) for name in quantities}
    if len({field.shape for field in fields.values()}) > 1:
        raise InputError(f"{source}: deposition and concentration differ in length. Write both for every cell.")
    if "cell" in variables:
        order = _order(variables["cell"], fields[quantities[0]].shape[1], source)
        fields = {name: field[:, order] for name, field in fields.items()}
    scenario = _scenario(variables, attributes, source)
    units = {name: str(getattr(variables[name], "units", "")).strip() for name in quantities}
    return [
        ModelOutput(scenario, courant, {name: field[case] for name, field in fields.items()}, dict(units))
        for case, courant in enumerate(courants)
    ]


def _known(named: Mapping[str, Any], source: str) -> dict[str, Any]:
    titles: dict[str, str] = {}
    for title in named:
        if identity := VOCABULARY.identify(title):
            name = identity[0]
            if name in titles:
                raise InputError(f"{source}: '{titles[name]}' and '{title}' both give {name}. Keep one of the two.")
            titles[name] = title
    return {name: named[title] for name, title in titles.items()}


def _place(source: str, variable: Any) -> str:
    return f"{source}, variable '{variable.name}'"


def _long_dimensions(variable: Any) -> list[str]:
    return [name for name, size in zip(variable.dimensions, variable.shape, strict=True) if size != 1]


def _times(variable: Any) -> list[str]:
    return [name for name in _long_dimensions(variable) if fold(name) in _TIME_DIMENSIONS]


def _numbers(variable: Any, source: str) -> Array:
    place = _place(source, variable)
    if not isinstance(variable.datatype, np.dtype) or variable.datatype.kind not in "fiu":
        raise InputError(f"{place}: does not hold numbers. Write it as double.")
    if 0 in variable.shape:
        raise InputError(f"{place}: holds no values. Check that the model wrote its results.")
    if times := _times(variable):
        raise InputError(
            f"{place}: the dimension '{times[0]}' holds several times, and it is not clear which to score. "
            "Write one field: the steady state, or its mean over the last steps."
        )
    return np.ma.filled(np.ma.asarray(variable[...]).astype(np.float64), np.nan)


def _by_case(variable: Any, case_dimension: list[str], cases: int, source: str) -> Array:
    """The values, with one row per Courant number."""
    values, dimensions = _numbers(variable, source).squeeze(), _long_dimensions(variable)
    others = [name for name in dimensions if name not in case_dimension]
    if len(others) > 1 or (cases > 1 and others == dimensions) or any(_is_courant(name) for name in others):
        raise InputError(
            f"{_place(source, variable)}: has the dimensions ({', '.join(variable.dimensions)}). Write it over (cell) "
            "for one Courant number, or over (courant, cell) with a variable courant(courant)."
        )
    if case_dimension:
        values = np.moveaxis(values, dimensions.index(case_dimension[0]), 0)
    return values.reshape(cases, -1)


def _is_courant(dimension: str) -> bool:
    return VOCABULARY.identify(dimension) == ("courant", "")


def _order(variable: Any, count: int, source: str) -> Array:
    cells, place = _numbers(variable, source).ravel(), _place(source, variable)
    if len(cells) != count:
        raise InputError(f"{place}: {len(cells)} cell numbers for {count} values. Write one number per cell.")
    return cell_order(cells, lambda index, cause: InputError(f"{place}, index {index}: {cause}"))


def _courants(variables: Mapping[str, Any], attributes: Mapping[str, Any], source: str) -> list[float | None]:
    if "courant" in variables:
        place, stored = _place(source, variables["courant"]), variables["courant"].dtype
        values = _numbers(variables["courant"], source).ravel()
        values = values.astype(np.float32) if stored == np.float32 else values
    elif "courant" in attributes:
        place, values = f"{source}, attribute 'courant'", np.ravel(attributes["courant"])
        if len(values) != 1:
            raise InputError(f"{place}: holds {len(values)} numbers. Write several as a variable courant(courant).")
    else:
        return [None]
    notation = Notation(tuple, point_by_default=True)
    try:
        # Going through the shortest text makes a single-precision 0.1 equal to 0.1.
        courants = [notation.parse(str(value)) for value in values]
    except ValueError as cause:
        raise InputError(f"{place}: {cause}") from None
    if not all(map(math.isfinite, courants)) or len(set(courants)) < len(courants):
        raise InputError(f"{place}: a Courant number is missing, infinite or repeated. Write each one once.")
    return list(courants)


def _scenario(variables: Mapping[str, Any], attributes: Mapping[str, Any], source: str) -> str | None:
    stored = variables["scenario"][...] if "scenario" in variables else attributes.get("scenario", "")
    names = np.ma.asarray(stored)
    if names.dtype == "S1" and names.ndim:  # Classic files store text as an array of characters.
        names = np.ma.asarray([row.tobytes() for row in names.filled(b"").reshape(-1, names.shape[-1])])
    distinct = {name.decode(errors="replace") if isinstance(name, bytes) else str(name) for name in names.compressed()}
    if len(distinct) > 1:
        raise InputError(f"{source}: 'scenario' holds several names. Write one NetCDF file per scenario.")
    return "".join(distinct).strip("\0 ") or None
