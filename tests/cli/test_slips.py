"""Requests that would lose data or mislead are refused or flagged, in every family alike."""

import numpy as np
import pandas as pd
import pytest

import splitbench

COLUMN = "layers = 10\ntop = 500\ndiffusivity = 5\nemission = 0.1\ndeposition_velocity = 0.01\ndt = 120\nsteps = 30\n"
GATE = '[[gate]]\nmodel = "{}"\nscenario = "1-00-2"\nbaseline = "baseline.json"\n'
WEATHER = "u,zref,alpha,h,L,w*,hs{title}\n4,10,0.1,1000,-40,1.8,10{value}\n"
FILES = {
    "cells.csv": "emission,dry\n0,0.1\n5,0.1\n0,0.1\n",
    "uses.toml": 'table = "cells.csv"\n',
    "column.toml": f'family = "column"\n{COLUMN}',
    "nameless.toml": COLUMN,
    "thick.toml": f'family = "column"\nlowest = 400\n{COLUMN}',
    "short.toml": "emission = [5, 0]\ndry = 0.1\nsteps = 5\n[[phase]]\nsteps = 10\n[[phase]]\nsteps = 10\n",
    "weather.csv": WEATHER.format(title="", value=""),
    "more.csv": WEATHER.format(title=",sampler", value=",100"),
    **{f"{name}.toml": GATE.format(model) for name, model in (("a", "B1c"), ("b", "B2c"))},
    "ours.csv": "site,predicted\nA,1\nB,2\nC,9\n",
    "theirs.csv": "site,observed\nC,9\nB,2\nA,1\n",
    "leak.py": "import numpy as np\ndef step(c, u):\n"
    "    return 0.999 * (c + abs(u) * (np.roll(c, -1 + 2 * (u > 0)) - c))\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("table cells.csv -o cells.csv", 2, "would replace it"),
        ("table uses.toml -o ./cells.csv", 2, "would replace it"),
        ("evaluate ours.csv theirs.csv -o theirs.csv", 2, "would replace it"),
        ("table --scheme leak.py:step --format csv -o leak.py", 2, "would replace it"),
        ("gate a.toml --junit a.toml", 2, "would replace it"),
        ("table column.toml --courant 100", 2, "longer than the whole run"),
        ("table nameless.toml", 2, 'Add family = "column"'),
        ("table thick.toml", 2, "at most 50"),
        ("table sod --splitting xy", 2, "nothing to split"),
        ("table 1-00-2 --sample emission", 2, "deposition is scored"),
        ("table 1-00-2 --courant 0,5", 2, "not a valid float"),
        ("table 1-00-2 --model B1c --value l1 -o l1.png", 2, "a picture takes no"),
        ("check mc --family gas", 2, "no checks"),
        ("evaluate hanford", 2, "only observations"),
        ("evaluate ours.csv theirs.csv --by distance", 2, "no column 'distance'"),
        ("evaluate ours.csv theirs.csv", 0, "row by row, not by 'site'"),
        ("predict more.csv --distance 500", 0, "not used: sampler"),
        ("table short.toml --model B1c", 0, "before its last phase"),
    ],
)
def test_said_on_stderr(line, code, message, cli, tmp_path):
    done = cli(line)
    assert (done.code, message in done.err) == (code, True), done.err
    assert {name: (tmp_path / name).read_text() for name in FILES} == FILES


def test_an_update_keeps_the_baseline_of_another_gates_file(cli):
    done = [cli(f"gate {line}") for line in ("a.toml --update", "b.toml --update", "a.toml")]
    assert [(each.code, each.err) for each in done] == [(0, "")] * 3


def test_score_reads_fortran_output_and_misses_no_case_in_silence(cli, tmp_path):
    rows = splitbench.exact("1-00-2", courant=0.5).itertuples()
    lines = [f'"1-00-2   "{row.deposition:14.6E}' + ("*" * 14 if row.cell == 5 else f"{1:14.6E}") for row in rows]
    (tmp_path / "out.txt").write_text("\n".join(["scenario dep conc", *lines]).replace('"1-00-2   "', '"1-00-2   " '))
    assert cli("score out.txt --courant 0.5").code == 0
    assert "cell 5 holds nan" in cli("score out.txt --courant 0.5 --quantity concentration").out
    splitbench.save(splitbench.exact(suite="stiff", courant=0.5), tmp_path / "part.csv")
    assert "lacks 6 cases" in cli("score part.csv --suite stiff").err


def test_a_list_of_courant_numbers(cli):
    assert cli("table 1-00-2 --model B1c --courant 0.2,0.4 --format csv").table.courant.tolist() == [0.2, 0.4]


def test_a_roughness_length_asks_for_the_logarithmic_wind(cli):
    line = "predict weather.csv --distance 500"
    assert cli(line).out != cli(f"{line} --roughness-length 0.5").out
    assert cli(f"{line} --roughness-length 0.5").out == cli(f"{line} --roughness-length 0.5 --wind logarithmic").out


def test_an_emission_keeps_a_campaigns_unit():
    usual, doubled = (splitbench.predict("hanford", distance=800, emission=q).predicted for q in (None, 2))
    assert doubled.tolist() == pytest.approx(2 * usual)


def test_score_sees_nonsense_in_a_cell_that_rr_leaves_out():
    output = splitbench.exact("1-00-2", courant=0.5)
    assert splitbench.score(output, max_rr_percent=5).status.item() == "ok"
    output.loc[0, "deposition"] = 1e6
    assert splitbench.score(output).status.item() == "blow-up"
    judged = splitbench.score(output, max_rr_percent=5)
    assert (judged.status.item(), judged.message.item()[:6]) == ("fail", "Cell 0")


def test_a_dataframe_is_a_scenario(tmp_path):
    sources = tmp_path / "cells.csv", pd.read_csv(tmp_path / "cells.csv")
    assert np.array_equal(*(splitbench.table(model="B1c", scenario=each).rr_percent for each in sources))


@pytest.mark.parametrize("scenario", ["cells.csv", "column.toml", "plume-uniform", "sod"])
def test_init_writes_a_green_gate_for_any_family(scenario, cli):
    scheme = "implicit" if scenario == "column.toml" else "minmod"
    assert cli(f"init {scheme} --scenario {scenario} -o gates/splitbench.toml").code == 0
    assert cli("gate gates/splitbench.toml").code == 0


def test_a_report_on_a_plume_checks_and_ranks_the_scheme(cli, tmp_path):
    done = cli("report --scheme leak.py:step --scenario runca-low-coarse")
    assert done.code == 1
    assert "of 22" in done.out
    assert "checks: mass" in done.out
    assert "or the reference run" in (tmp_path / "report.html").read_text()


def test_a_figure_keeps_a_scenarios_own_wind():
    calm = splitbench.scenario(emission=[0, 5, 0], dry=0.1, courant=0)
    figure = splitbench.figure("operators", scenario=calm)
    assert "u = 0," in figure.get_supxlabel()


def test_the_reference_slope_is_parallel_to_a_plumes_errors():
    with pytest.warns(splitbench.SplitbenchWarning):
        axes = splitbench.figure("convergence", model="fd", scenario="plume-uniform").axes[0]
    slopes = [np.polyfit(*np.log(line.get_xydata().astype(float).T), 1)[0] for line in axes.lines]
    assert slopes == pytest.approx([-2, -2], abs=0.05)
