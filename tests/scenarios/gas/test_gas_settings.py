from pathlib import Path

import mpmath
import pytest

import splitbench

EXAMPLES = Path(__file__).parents[3] / "scenarios"
STILL = {"density": 1, "pressure": 1}
TUBE = {"left": STILL, "right": STILL, "until": 1}
CHIMNEY = {"density_ratio": 1, "until": 1}


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"until": 1}, "'density_ratio': is missing"),
        ({"density_ratio": 1}, "'until': is missing"),
        ({"left": STILL, "until": 1}, "'right': must be a state"),
        (TUBE | {"left": {"density": 1}}, "'left': 'pressure': is missing"),
        (TUBE | {"left": STILL | {"speed": 1}}, "unknown key 'speed'"),
        (TUBE | {"left": STILL | {"density": 0}}, "must be above 0"),
        (TUBE | {"left": STILL | {"velocity": float("nan")}}, "must be finite"),
        (TUBE | {"right": STILL | {"velocity": 12}}, "vacuum"),
        (TUBE | {"sound_speed": 1}, "follows from the density"),
        (TUBE | {"gravity": 1}, "cannot be given together"),
        (TUBE | {"gamma": 1}, "above 1"),
        (TUBE | {"jump": 1}, "inside the tube"),
        (TUBE | {"courant": [0.5, 1.1]}, "at most 1"),
        (CHIMNEY | {"exit_sped": 1}, "Did you mean 'exit_speed'"),
        (CHIMNEY | {"height": 5}, "'height': the outlet"),
        (CHIMNEY | {"width": 1}, "wider than the box"),
        (CHIMNEY | {"cells": 5000}, "past the limit"),
        (CHIMNEY | {"cells": [9, 9, 9]}, "or two"),
        (CHIMNEY | {"air_pressure": 1}, "SI units"),
        (CHIMNEY | {"diffusivity": -1}, "negative"),
    ],
)
def test_bad_settings_are_refused(settings, said):
    with pytest.raises(splitbench.InputError, match=said):
        splitbench.scenario(family="gas", **settings)


def test_a_fault_in_a_file_is_located(tmp_path):
    (path := tmp_path / "tube.toml").write_text((EXAMPLES / "shock-tube.toml").read_text().replace("0.01 ", "-1 "))
    with pytest.raises(splitbench.InputError, match=r"tube.toml, line 6, key 'right': 'pressure'"):
        splitbench.scenario(path)


def test_the_source_holds_cell_means_of_the_papers_formula():
    problem = splitbench.scenario("chimney-0.75")
    assert problem.emission().sum() * problem.dx * problem.dy == pytest.approx(problem.emission_rate, rel=1e-14)
    assert problem.emission_rate == pytest.approx(38.698 * 0.75, abs=5e-4)
    # The outlet's corner cuts this cell in both directions.
    width, top = 1 - (problem.x[73] - problem.dx / 2), problem.y[66] + problem.dy / 2
    amount = width * mpmath.quad(lambda y: 0.75 * 1.29 * 15 * mpmath.exp(10 - y), [10, top])
    assert problem.emission()[66, 73] == pytest.approx(float(amount) / problem.dx / problem.dy, rel=1e-12)


def test_the_digest_follows_the_physics_and_not_the_labels():
    digests = [
        splitbench.scenario(family="gas", **CHIMNEY, **more).digest
        for more in ({}, {"name": "other", "courant": 0.5}, {"gravity": 9.8})
    ]
    assert digests[0] == digests[1] != digests[2]
