import netCDF4
import numpy as np
import pytest

from splitbench.scenarios.readers import read_output

FORMATS = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4_CLASSIC", "NETCDF4"]
FIELD = [0.5, 2.0, 4.0]


@pytest.fixture
def netcdf(tmp_path):
    """Write variables given as (dimensions, values) or (dimensions, values, attributes). `time` is unlimited."""

    def write(variables, file_format="NETCDF3_CLASSIC", **global_attributes):
        path = tmp_path / "output.nc"
        with netCDF4.Dataset(path, "w", format=file_format) as dataset:
            dataset.setncatts(global_attributes)
            for name, (dimensions, values, *attributes) in variables.items():
                array = np.asanyarray(values)
                for dimension, size in zip(dimensions.split(), array.shape, strict=True):
                    if dimension not in dataset.dimensions:
                        dataset.createDimension(dimension, None if dimension == "time" else size)
                variable = dataset.createVariable(name, array.dtype, dimensions.split())
                variable[...] = array
                variable.setncatts(dict(*attributes))
        return path

    return write


@pytest.mark.parametrize("file_format", FORMATS)
def test_single_precision_with_one_record_and_padded_text(netcdf, file_format):
    variables = {"DEPO": ("time lev y x", np.float32([[[FIELD]]]), {"units": "kg m-2    "})}
    (output,) = read_output(netcdf(variables, file_format, Scenario="1-00-2      ", COURANT=np.float32(0.1)))
    assert (output.scenario, output.courant, output.units) == ("1-00-2", 0.1, {"deposition": "kg m-2"})
    assert output.values["deposition"].tolist() == FIELD
    assert output.values["deposition"].dtype == np.float64


@pytest.mark.parametrize("file_format", FORMATS)
@pytest.mark.parametrize("cells", [1, 3, 2000])
def test_the_barest_file(netcdf, file_format, cells):
    (output,) = read_output(netcdf({"conc": ("x", np.ones(cells))}, file_format))
    assert (output.scenario, output.courant) == (None, None)
    assert output.values["concentration"].tolist() == [1] * cells


@pytest.mark.parametrize("transposed", [False, True])
def test_several_courant_numbers_in_either_order_of_dimensions(netcdf, transposed):
    values = np.array([[3.0, 1, 2], [6, 4, 5]])
    variables = {
        "courant": ("case", np.float32([0.1, 0.9])),
        "cell": ("cell", np.int32([3, 1, 2])),
        "scenario": ("length", np.frombuffer(b"valley  ", "S1")),
        "conc": ("cell case", values.T) if transposed else ("case cell", values),
    }
    cases = [
        (each.scenario, each.courant, each.values["concentration"].tolist()) for each in read_output(netcdf(variables))
    ]
    assert cases == [("valley", 0.1, [1, 2, 3]), ("valley", 0.9, [4, 5, 6])]


def test_packed_values_are_unpacked_and_unwritten_ones_are_nan(netcdf):
    variables = {
        "courant": ("", 0.5),
        "dep": ("x", np.int16([1, 4, 8]), {"scale_factor": 0.5}),
        "conc": ("x", np.ma.array(FIELD, mask=[False, True, False])),
    }
    (output,) = read_output(netcdf(variables))
    assert output.courant == 0.5
    np.testing.assert_equal(output.values, {"deposition": FIELD, "concentration": [0.5, np.nan, 4]})


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"so2": ("x", FIELD)}, "no variable 'deposition' or 'concentration' among: so2"),
        ({"dep": ("time x", [FIELD, FIELD])}, "variable 'dep': the dimension 'time' holds several times"),
        ({"dep": ("time x", np.empty((0, 3)))}, "variable 'dep': holds no values"),
        ({"dep": ("y x", [FIELD, FIELD])}, "variable 'dep': has the dimensions (y, x)"),
        ({"dep": ("x", FIELD), "courant": ("case", [0.1, 0.9])}, "variable 'dep': has the dimensions (x)"),
        ({"dep": ("case x", [FIELD, FIELD]), "courant": ("case", [0.1, 0.1])}, "repeated"),
        ({"dep": ("x", FIELD), "DEPO": ("x", FIELD)}, "both give deposition"),
        ({"dep": ("x", FIELD), "conc": ("y", FIELD[:2])}, "differ in length"),
        ({"dep": ("x", FIELD), "cell": ("x", [1.0, 2, 4])}, "variable 'cell', index 2: cell 3 is missing"),
        ({"dep": ("x", np.frombuffer(b"abc", "S1"))}, "does not hold numbers"),
    ],
)
def test_refusals(netcdf, refusal, variables, cause):
    assert cause in refusal(read_output, netcdf(variables))


@pytest.mark.parametrize("file_format", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_a_file_cut_short_is_not_padded_with_zeros(netcdf, save, refusal, file_format):
    data = netcdf({"dep": ("x", np.ones(2000))}, file_format).read_bytes()
    assert "damaged or incomplete" in refusal(read_output, save(data[:-80], "cut.nc"))
