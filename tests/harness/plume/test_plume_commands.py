import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from netCDF4 import Dataset

import splitbench
from splitbench.cli.main import main
from splitbench.errors import InputError, SplitbenchWarning
from splitbench.harness.selection import Selection
from splitbench.harness.simulation import simulation_of

pytestmark = pytest.mark.filterwarnings("ignore::splitbench.errors.SplitbenchWarning")
EXAMPLE = Path(__file__).parents[3] / "scenarios" / "plume-roads.toml"
SMALL = {
    "family": "plume",
    "name": "small",
    "length": 3000,
    "top": 200,
    "nodes": [31, 9],
    "duration": 400,
    "wind": 5,
    "diffusivity": 20,
    "horizontal_diffusivity": 300,
    "source": [{"x": 650, "z": 60, "rate": 3}, {"x": 800, "z": 0}],
    "courant": 0.5,
}
SHEARED = {"wind": {"value": 5, "height": 200, "exponent": 0.3}, "reference_refinement": 2}


def small(**changes):
    return splitbench.scenario(**(SMALL | changes))


def upwind(c, courant):
    return c - courant * (c - np.roll(c, 1))


def leaky(c, courant):
    return 0.999 * upwind(c, courant)


def explosive(c, courant):
    return 1.5 * upwind(c, courant)


def fails_late(c, courant):
    if c[len(c) // 2 + 5] > 1e-4:
        raise ValueError("too far")
    return upwind(c, courant)


def test_a_users_scheme_gives_what_its_built_in_twin_does():
    rows = splitbench.table(scenario=small(), scheme=[upwind, "lax-wendroff"], splitting="strang")
    twin = splitbench.table(scenario=small(), model="upwind+strang")
    assert rows.rms_error[0] == pytest.approx(twin.rms_error[0], rel=1e-12)
    assert rows.rms_error[0] != pytest.approx(rows.rms_error[1], rel=0.01)
    assert rows.status[0] == "ok"


def test_faulty_schemes_are_flagged_and_the_rest_still_run():
    rows = splitbench.table(scenario=small(), scheme=[leaky, explosive, fails_late, "upwind"])
    assert rows.status.tolist() == ["mass-error", "blow-up", "failed", "ok"]
    assert "too far" in rows.message[2]


@pytest.mark.parametrize("scheme", [fails_late, explosive])
def test_a_run_that_breaks_down_keeps_its_frames(scheme):
    rows = splitbench.run(small(), scheme=scheme)
    assert rows.status.tolist()[:2] == ["ok", "ok"]
    assert rows.status.iloc[-1] == "failed"


def test_fields_are_saved_with_the_oracle_under_its_true_name(tmp_path):
    for oracle, plume in {"exact": small(), "reference": small(**SHEARED)}.items():
        rows = splitbench.run(plume, model="galerkin", frames=3, until=300, fields=tmp_path / "plume.nc")
        with Dataset(tmp_path / "plume.nc") as saved:
            assert saved.variables.keys() & {"exact", "reference"} == {oracle}
            assert saved["time"][:].tolist() == pytest.approx([0, 100, 200, 300])
            assert np.isfinite(saved[oracle][:]).all()
            mass = np.trapezoid(np.trapezoid(saved["concentration"][-1], saved["x"][:]), saved["z"][:])
        assert mass + rows.outflow[3] == pytest.approx(4 * 300, rel=1e-12)


@pytest.mark.parametrize("changes", [{}, SHEARED])
def test_cell_means_hold_the_emission(changes):
    plume = small(**changes, horizontal_diffusivity=100)
    cells = splitbench.exact(plume, steps=10)
    assert plume.grid.mass(cells.concentration.to_numpy().reshape(9, 31)) == pytest.approx(4 * 100, rel=1e-6)
    assert cells[cells.at_node.isna()][["x", "z"]].to_numpy().tolist() == [[800, 0]]


def test_the_inputs_hold_the_sources():
    plume = small()
    assert plume.grid.mass(splitbench.exact(plume, inputs=True).emission.to_numpy().reshape(9, 31)) == pytest.approx(4)


def test_a_reference_is_never_called_exact(capsys):
    assert main(["exact", str(EXAMPLE), "--steps", "2"]) == 0
    assert capsys.readouterr().out.startswith("Reference cell means")


@pytest.mark.parametrize(
    ("changes", "model", "refine", "order"),
    [
        ({}, "fd-half-puff", "model", 2),
        ({}, "upwind", "model", 1),
        ({"diffusivity": {"heights": [0, 200], "values": [10, 30]}, "nodes": [61, 5]}, "galerkin", "model", 2),
        ({}, "galerkin", "time", 2),
    ],
)
def test_converge(changes, model, refine, order):
    plume = small(source={"x": 600, "z": 50}, **changes)
    assert splitbench.converge(scenario=plume, model=model, refine=refine).order[0] == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize(("limit", "code"), [(10, 0), (0.1, 1)])
@pytest.mark.parametrize("method", ['model = "galerkin"', 'scheme = "mc"\nsplitting = "half-puff"'])
def test_gate(tmp_path, method, limit, code):
    gates = tmp_path / "gates.toml"
    gates.write_text(f'[[gate]]\n{method}\nscenario = "plume-uniform"\narea = "far"\nmax_rr_percent = {limit}\n')
    assert main(["gate", str(gates)]) == code


@pytest.mark.parametrize(
    ("changes", "model", "broken"),
    [
        ({}, "fd", []),
        ({"horizontal_diffusivity": 100}, "fd", ["anti-diffusion"]),
        ({"horizontal_diffusivity": 100}, "mc", []),
        ({"diffusivity": 40}, "fd", ["vertical-diffusion"]),
        ({"diffusivity": 40}, "lax-wendroff+strang", []),
        ({"nodes": [61, 5], "courant": 1}, "fd", ["horizontal-diffusion"]),
        ({"nodes": [16, 3], "courant": 2}, "centred-implicit", ["courant", "horizontal-diffusion"]),
    ],
)
def test_each_broken_condition_is_named(changes, model, broken):
    with warnings.catch_warnings(record=True, action="always") as caught:
        rows = splitbench.table(scenario=small(**changes), model=model)
    assert [str(each.message).split("breaks the ")[1].split()[0] for each in caught] == broken
    assert rows.broken_conditions[0].split() == broken


def test_an_end_that_the_exact_solution_lacks_is_pointed_out():
    with pytest.warns(SplitbenchWarning, match="upwind end"):
        splitbench.table(scenario=small(source={"x": 150, "z": 50}), model="fd")


@pytest.mark.parametrize(
    ("changes", "selection", "cause"),
    [
        ({}, {"courant": 1.2}, "unstable.*longest stable step is 20"),
        ({"nodes": [1001, 401]}, {"model": "galerkin"}, "past the limit of galerkin"),
        ({"nodes": [1001, 401], "wind": SHEARED["wind"]}, {"model": "fd"}, "run on 2001×801 nodes"),
        ({"far": 2900}, {"area": "far"}, "'far' is empty"),
        ({}, {"deposition": "classic"}, "nothing is deposited"),
        ({}, {"scheme": "galerkin"}, "--model"),
        ({}, {"quantity": "deposition"}, "concentration"),
    ],
)
def test_refusals(changes, selection, cause):
    with pytest.raises(InputError, match=cause):
        splitbench.table(scenario=small(**changes), **selection)


def test_a_long_run_reports_between_its_frames():
    (run,) = Selection(scenario=small(nodes=[601, 33]), model="fd").runs()
    times = [item for item in simulation_of(run, frames=1).frames if isinstance(item, float)]
    assert len(times) > 3 and times == sorted(times) and times[-1] < 400


def test_a_small_job_imports_no_compiler():
    code = "import splitbench, sys; splitbench.table(scenario='plume-uniform', model='fd'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numba", "skfem"} & set(modules)
