import json

import numpy as np
import pandas as pd
import pytest

from splitbench.scenarios.readers import read_cells, read_output


def test_one_column_is_enough(save):
    (output,) = read_output(save("Deposition (kg/m2)\n0,5\n1,25\n"))
    assert (output.scenario, output.courant, output.units) == (None, None, {"deposition": "kg/m2"})
    assert output.values["deposition"].tolist() == [0.5, 1.25]


def test_a_longer_title_is_another_column(save):
    (output,) = read_output(save("deposition error (kg/m2),conc ug SO2/m3\n1,2\n"))
    assert output.units == {"concentration": "ug SO2/m3"}


def test_interleaved_cases_are_separated_and_sorted(save):
    path = save("scenario,CFL,cell,conc\na,0.5,2,12\na,0.9,1,21\n'=b,0.5,1,31\na,.50,1,11\na,0.9,2,22\n")
    cases = {(output.scenario, output.courant): output.values["concentration"].tolist() for output in read_output(path)}
    assert cases == {("a", 0.5): [11, 12], ("a", 0.9): [21, 22], ("=b", 0.5): [31]}


def test_a_name_that_begins_like_a_comment_is_kept(save):
    assert [output.scenario for output in read_output(save("scenario,dep\n%a,1\n% note\nb,2\n"))] == ["%a", "b"]


def test_composed_and_decomposed_accents_name_one_scenario(save):
    (output,) = read_output(save("scenario,cell,dep\nvall\xe9e,1,0\nvalle\u0301e,2,0\n"))
    assert output.scenario == "vallée"


def test_a_model_that_blew_up_is_read_so_that_it_can_be_judged(save):
    (output,) = read_output(save("# cell  conc\n 1  NaN\n 2  -Infinity\n 3  ********\n 4 -0.1234-100\n"))
    np.testing.assert_array_equal(output.values["concentration"], [np.nan, -np.inf, np.nan, -0.1234e-100])


@pytest.mark.parametrize(
    ("content", "start"),
    [
        ("cell,result\n1,0\n", "line 1: no column 'deposition' or 'concentration'"),
        ("cell,depositon\n1,0\n", "line 1, column 'depositon': unknown column. Did you mean 'deposition'?"),
        ("cell,dep\n1,0\n2,\n", "line 3, column 'dep': the value is missing"),
        ("scenario,dep\na,0\n,1\n", "line 3, column 'scenario': the name is missing"),
        ("scenario,courant,cell,dep\na,1,1,0\nA,1,2,0\n", "line 3, column 'cell': for scenario 'A' and courant 1, "),
    ],
)
def test_refusals(save, refusal, content, start):
    assert refusal(read_output, save(content)).startswith(start)


@pytest.mark.parametrize(
    ("suffix", "cells", "listed"),
    [("csv", 1, 1), ("csv", 5, 5), ("csv", 1, 50_000), ("csv", 5, 50_000), ("xlsx", 5, 5)],
)
def test_an_export_is_both_a_scenario_and_an_output(tmp_path, suffix, cells, listed):
    fields = ["concentration", "deposition", "accumulated_deposition", "emission", "dry", "wet", "initial"]
    values = {name: 1.125 + index + np.arange(cells) for index, name in enumerate(fields)}
    provenance = json.dumps({"product": "splitbench", "note": 'a "b" ; #c', "emission": [0.125] * listed})
    frame = pd.DataFrame(
        {"scenario": "1-00-2", "courant": 0.5, "cell": range(1, cells + 1), "x": np.arange(cells) + 0.5, "wind": 0.5}
        | values
        | {"format_version": 1, "provenance": [provenance] + [""] * (cells - 1)}
    )
    path = tmp_path / f"exact.{suffix}"
    (frame.to_csv if suffix == "csv" else frame.to_excel)(path, index=False)

    np.testing.assert_equal(read_cells(path), {name: values[name] for name in fields[3:]})
    (output,) = read_output(path)
    assert (output.scenario, output.courant) == ("1-00-2", 0.5)
    np.testing.assert_equal(output.values, {name: values[name] for name in fields[:2]})
