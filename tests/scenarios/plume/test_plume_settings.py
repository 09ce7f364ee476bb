from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import splitbench
from splitbench.errors import InputError
from splitbench.scenarios.loading import load_scenario
from splitbench.scenarios.plume.settings import KEYS

EXAMPLE = Path(__file__).parents[3] / "scenarios" / "plume-roads.toml"
PAPER = {
    "family": "plume",
    "length": 0.024,
    "top": 1,
    "nodes": [61, 13],
    "duration": 0.0384,
    "wind": {"value": 1, "height": 1, "exponent": 0.2},
    "diffusivity": {"profile": "neutral", "value": 1},
    "horizontal_diffusivity": 5e-5,
    "source": [{"x": 0.0038, "z": 0.25}],
    "window": [0, 0.0192],
    "far": 0.0064,
    "score_every": 2,
}


def plume(**changes):
    return splitbench.scenario(**(PAPER | changes))


def test_the_keys_can_say_the_papers_problem():
    assert plume().digest == load_scenario("runca-low").digest
    assert plume(dt=0.0004).courants == (1,)


@pytest.mark.parametrize(
    "change", [{"far": 0.007}, {"wind": 1}, {"duration": 0.03}, {"source": {"x": 0.0038, "z": 0.25, "rate": 2}}]
)
def test_the_digest_follows_the_settings(change):
    assert plume(**change).digest != plume().digest


def test_the_ground_row_takes_its_half_cells_mean_wind():
    assert plume().row_winds[0] == pytest.approx((1 / 24) ** 0.2 / 1.2, rel=1e-12)


def test_the_step_shrinks_to_end_on_the_duration():
    assert [case.steps for case in plume().cases((1, 0.25, 0.7))] == [96, 384, 138]


def test_only_uniform_profiles_are_exact():
    assert [plume(wind=2, diffusivity=3).oracle, plume(wind=2).oracle] == ["exact", "reference"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"source": [{"x": 0.03, "z": 0.2}]}, "source 1, 'x': 0.03 is outside the domain"),
        ({"source": [{"x": 0.01, "z": -0.1}]}, "'z': -0.1 is outside the domain"),
        ({"source": [{"x": 0.0001, "z": 0.2}]}, "within one cell"),
        ({"source": [{"x": 0.01}]}, "'z': is missing"),
        ({"source": []}, "write each source"),
        ({"nodes": [5000, 5000]}, "25,000,000 nodes are past the limit"),
        ({"nodes": [3, 300_000]}, "along z are past the limit"),
        ({"nodes": 61}, "a list of two"),
        ({"duration": 1e9}, "steps are past the limit"),
        ({"duration": None}, "'duration': is missing"),
        ({"horizontal_diffusivity": float("nan")}, "finite"),
        ({"wind": lambda z: 0.5 - z}, "must be 0 or more"),
        ({"diffusivity": {"profile": "nutral"}}, "neutral"),
        ({"courant": -0.5}, "above 0"),
        ({"courant": 0.5, "dt": 1}, "together"),
        ({"window": [0.02, 0.01]}, "before its end"),
        ({"reference_refinement": 3}, "even"),
        ({"reference_refinement": 64}, "past the limit"),
    ],
)
def test_bad_settings(change, cause):
    with pytest.raises(InputError, match=cause):
        plume(**change).cases()


def test_a_bad_source_is_named_with_its_file_and_line(tmp_path):
    text = EXAMPLE.read_text().replace("z = 120", "z = 420")
    (path := tmp_path / "high.toml").write_text(text)
    line = text[: text.rindex("[[source]]")].count("\n") + 1
    with pytest.raises(InputError, match=rf"high.toml, line {line}, .*source 3, 'z': 420 is outside"):
        load_scenario(path)


SCALARS = st.one_of(st.floats(), st.integers(), st.booleans(), st.sampled_from(["", "x"]))


@pytest.mark.parametrize("key", KEYS)
@given(value=st.one_of(SCALARS, st.lists(SCALARS, max_size=3), st.dictionaries(st.sampled_from("xz"), SCALARS)))
def test_any_value_is_taken_or_refused_with_a_message(key, value):
    try:
        cases = plume(**{key: value}).cases()
    except InputError:
        return
    assert all(case.steps >= 1 and case.dt > 0 for case in cases)
