import time

import numpy as np
import pytest

import splitbench
from splitbench import InputError
from splitbench.scenarios.loading import built_in_scenarios, load_suite

GOOD = {"emission": "[0, 100, 20, 0]", "dry": "0.075"}


def saved(folder, **changes):
    path = folder / "case.toml"
    path.write_text("".join(f"{key} = {value}\n" for key, value in (GOOD | changes).items() if value is not None))
    return path


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dry": "-0.1"}, "line 2, key 'dry': -0.1 is negative"),
        ({"emission": "[0, -1, 0]"}, "line 1, key 'emission': cell 1: -1 is negative"),
        ({"wet": "[0, 1]"}, "line 3, key 'wet': has 2 values, but 'emission' gives 4 cells"),
        ({"stesp": "3"}, "line 3, key 'stesp'.*Did you mean 'steps'"),
        ({"dry": None}, "'dry': is missing"),
        ({"dry": '"0.075"'}, "is not a number: write it without quotes"),
        ({"dry": "true"}, "is not a number"),
        ({"emission": "[[1, 2], [3, 4]]"}, "cell 0: .* is not a number"),
        ({"emission": "[]"}, "empty"),
        ({"emission": "5"}, "'cells': is missing"),
        ({"emission": "[1e300]"}, "must be finite and at most"),
        ({"steps": "2.5"}, "whole number"),
        ({"steps": "10", "average": "11"}, "more than the 10 steps"),
        ({"steps": "1_000_000_000"}, "past the limit of 10,000,000"),
        ({"cells": "1_000_000_000", "emission": "1"}, "past the limit of 1,000,000"),
        ({"courant": "0.5", "wind": "3"}, "cannot be given together"),
        ({"courant": "[]"}, "empty"),
        ({"dt": "0"}, "above 0"),
        ({"face_courant": "[0.1, 0.2]"}, "4 cells have 5 faces"),
        ({"face_courant": "[0.1, 0.2, 0.3, 0.4, 0.5]", "steps": "5", "transient": "true"}, "only in the steady state"),
        ({"transient": "true"}, "needs 'steps'"),
        ({"periodic": "true"}, "time-dependent"),
        ({"phase": "[{steps = 2}, {step = 1}]"}, "phase 2, 'step'.*Did you mean 'steps'"),
        ({"phase": "[{steps = 1}, {steps = 1}]", "steps": "100000"}, "phases in one run are past the limit"),
        ({"quantity": '"depositon"'}, "Did you mean 'deposition'"),
        ({"format_version": "2"}, "Upgrade"),
        ({"name": "3"}, "must be text"),
    ],
)
def test_a_bad_setting_is_named_with_its_file(tmp_path, changes, message):
    start = time.process_time()
    with pytest.raises(InputError, match=f"case.toml.*{message}"):
        splitbench.scenario(saved(tmp_path, **changes))
    assert time.process_time() - start < 1


def test_toml_table_and_python_give_one_scenario(tmp_path):
    (tmp_path / "cells.csv").write_bytes(
        "Zelle;Emission (kg/s);Dry (1/s)\r\n2;100;0,075\r\n1;;0,075\r\n3;20;0,075\r\n4;;0,075\r\n".encode("utf-16")
    )
    (tmp_path / "wrapped.toml").write_text('\ufeffTable = "cells.csv"\n')
    sources = [saved(tmp_path), tmp_path / "cells.csv", tmp_path / "wrapped.toml"]
    digests = {splitbench.scenario(source).digest for source in sources}
    assert digests == {splitbench.scenario(emission=np.array([0, 100, 20, 0]), deposition=0.075).digest}
    assert splitbench.scenario(saved(tmp_path, wet="0.01")).digest not in digests


def test_a_key_may_not_be_given_beside_its_column(tmp_path):
    (tmp_path / "cells.csv").write_text("emission,dry\n1,0.1\n")
    with pytest.raises(InputError, match="both here and in the table"):
        splitbench.scenario(saved(tmp_path, table='"cells.csv"'))


def test_physical_units_become_grid_units():
    (case,) = splitbench.scenario(emission=[2, 0], dry=1e-5, wind=3, dx=10_000, dt=600).cases()
    assert case.courant == 0.18
    assert (case.stages[0].emission.tolist(), case.stages[0].dry[0]) == ([1200, 0], pytest.approx(6e-3))


def test_phases_repeat_until_the_last_step():
    phases = [{"steps": 3}, {"steps": 2, "wind_factor": -1, "emission_factor": 0.5}]
    (case,) = splitbench.scenario(emission=[4], dry=0, courant=0.5, phase=phases, steps=9).cases()
    assert [(s.steps, s.courant, s.emission[0]) for s in case.stages] == [
        (3, 0.5, 4),
        (2, -0.5, 2),
        (3, 0.5, 4),
        (1, -0.5, 2),
    ]


def test_scenarios_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        splitbench.scenario("1-00-2").phases[0].emission[0] = 1


def test_built_in_names_are_unique_and_say_how_far_they_are_a_papers():
    scenarios = list(built_in_scenarios())
    assert len({each.name for each in scenarios}) == len(scenarios)
    assert all(each.description and each.fidelity != "user" for each in scenarios)
    assert [each.fidelity for each in load_suite("paper")] == ["exact", "stand-in", "exact", "approximate"]
