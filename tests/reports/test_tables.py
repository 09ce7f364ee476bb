import io
import json
import re
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import splitbench
from splitbench import InputError, load, render, save, summarise

NAMES = ["<script>a_b & 5%|#1</script>", "=1+1", "#[x] \\input{y} ~^$ Köln α 北", "'=quoted"]
RESULTS = {
    "table": lambda: splitbench.table(
        model=["B1c", "E5c"], scenario=[splitbench.scenario(name=name, emission=[9, 0, 0], dry=0.1) for name in NAMES]
    ),
    "paper": splitbench.table,
    "flagged": lambda: splitbench.table(
        scheme=["upwind", lambda c, courant: c if courant < 0.8 else c[1:]],
        splitting=1,
        deposition="classic",
        suite="stiff",
    ),
    "exact": lambda: splitbench.exact("1-00-2", courant=0.5),
    "profile": lambda: splitbench.profile(model="B1c", scenario="1-00-2", courant=0.5),
    "check": lambda: splitbench.check("lax-wendroff", "positive"),
    "converge": lambda: splitbench.converge("upwind", levels=3),
    "explain": lambda: splitbench.explain(model="B1c", scenario="1-00-2"),
    "explain-cells": lambda: splitbench.explain(model="B1c", scenario="1-00-2", courant=0.5, cells=True),
    "gate": lambda: splitbench.gate(Path(__file__).parents[2] / "scenarios/splitbench.toml"),
    "score": lambda: splitbench.score(range(40), "1-00-2", courant=0.5),
    "reproduce": lambda: splitbench.reproduce("splitting"),
    "list": splitbench.catalogue,
}


NAMED_WINDS = (("a-long-valley", 0.2), ("a-longer-coastline", 0.4))


@pytest.fixture(scope="module")
def results():
    return {kind: make() for kind, make in RESULTS.items()}


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_saved_results_render_again_as_they_did(results, suffix, tmp_path):
    for kind, frame in results.items():
        save(frame, path := tmp_path / f"{kind}.{suffix}")
        loaded = load(path)
        assert loaded.attrs == frame.attrs, kind
        assert render(loaded, "markdown") == render(frame, "markdown"), kind
        numbers = frame.select_dtypes("number").columns
        pd.testing.assert_frame_equal(
            loaded[numbers].astype(float), frame[numbers].astype(float), rtol=1e-15 * (suffix == "xlsx"), atol=0
        )


def test_results_that_a_german_spreadsheet_saved_again_still_load(results, tmp_path):
    frame = pd.read_csv(io.StringIO(render(results["paper"], "csv")))
    frame.sort_values("rr_percent").to_csv(
        tmp_path / "out.csv", sep=";", decimal=",", index=False, encoding="utf-8-sig"
    )
    assert load(tmp_path / "out.csv").rr_percent.tolist() == sorted(frame.rr_percent)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"format_version": 2}', "Upgrade"),
        ("a.json", "[1]", "not a file of splitbench results"),
        ("a.json", '{"format_version": 1', "line 1"),
        ("a.csv", "x,format_version,provenance\n1,2,{}\n", "Upgrade"),
        ("a.csv", "x,format_version,provenance\n1,1,\n", "missing or damaged"),
        ("a.csv", "x,y\n1,2\n", "format_version"),
    ],
)
def test_other_files_are_refused(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        load(tmp_path / name)


def test_results_of_format_1_open(tmp_path):
    said = {
        "format_version": 1,
        "kind": "table",
        "version": "0.1.0",
        "columns": {"model": "text", "rr_percent": "number"},
    }
    (tmp_path / "a.json").write_text(json.dumps({**said, "rows": [{"model": "1", "rr_percent": "inf"}]}))
    (tmp_path / "a.csv").write_text(
        f'model,rr_percent,format_version,provenance\n1,inf,1,"{json.dumps(said).replace(chr(34), 2 * chr(34))}"\n'
    )
    for name in ("a.json", "a.csv"):
        assert load(tmp_path / name).to_dict("records") == [{"model": "1", "rr_percent": float("inf")}]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_alone_and_inside_a_document(results, tmp_path):
    for kind, frame in results.items():
        save(frame, tmp_path / f"{kind}.tex", **({"best": True, "rank": True} if kind == "table" else {}))
    inputs = "".join(rf"\input{{{kind}}}\clearpage" for kind in results)
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}"
        rf"{inputs}\typeout{{THE END}}\end{{document}}"
    )
    for name in ("table", "all"):
        done = subprocess.run(
            ["pdflatex", "-halt-on-error", "-no-shell-escape", name],
            cwd=tmp_path,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
        assert done.returncode == 0, done.stdout[-1000:]
        assert "Float too large" not in done.stdout
        assert all(float(points) < 15 for points in re.findall(r"Overfull \\hbox \(([\d.]+)pt", done.stdout)), (
            done.stdout
        )
    assert "THE END" in done.stdout


def test_names_stay_text(results, tmp_path):
    frame = results["table"]
    page = render(frame, "markdown", rows="scenario", columns="model")
    assert "<script" not in page
    assert {len(re.findall(r"(?<!\\)\|", line)) for line in page.splitlines() if line.startswith("|")} == {5}
    assert not pd.read_csv(io.StringIO(render(frame, "csv"))).scenario.str.startswith("=").any()
    save(frame, tmp_path / "out.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in NAMES} == {"s"}


def test_json_is_strict(results):
    rows = json.loads(render(results["flagged"], "json"), parse_constant=pytest.fail)["rows"]
    assert rows[-1]["rr_percent"] is None


def test_means_keep_flags_failures_and_gaps(results):
    means = summarise(results["flagged"]).set_index("model")
    assert "blow-up" in means.status["upwind+1+classic"]
    assert means.rr_percent.isna().iloc[1]
    assert "failed" in means.status.iloc[1]
    with_gap = results["paper"].drop(index=9)  # E5c's worst case of 1-00-2
    ranked = pd.read_csv(io.StringIO(render(with_gap, "csv", rows="model", rank=True)))
    assert (ranked.model.iloc[-1], ranked.status.iloc[-1]) == ("E5c", "negative incomplete")


def test_rank_best_and_reference(results):
    paper = results["paper"]
    tidy = pd.read_csv(
        io.StringIO(render(paper, "csv", rows="model", columns="scenario", rank=True, best=True, reference="b1c"))
    )
    means = paper.groupby(["model", "scenario"]).rr_percent.mean()
    assert tidy.model.unique().tolist() == paper.groupby("model").rr_percent.mean().sort_values().index.tolist()
    assert set(tidy[tidy.best].set_index(["model", "scenario"]).index) == set(means.groupby("scenario").idxmin())
    assert tidy.change.tolist() == pytest.approx(
        [means[row.model, row.scenario] - means["B1c", row.scenario] for row in tidy.itertuples()]
    )
    assert re.search(r"\| +1 \| E5c .* \*\*5\.0\*\*\\\* \|\n", render(paper, "markdown", rank=True, best=True))


def test_compare_with_an_earlier_file(results, tmp_path):
    now = results["paper"]
    save(now.assign(rr_percent=now.rr_percent + 2), tmp_path / "earlier.json")
    assert "15.0 (-2.0)" in render(now, compare=tmp_path / "earlier.json")
    with pytest.raises(InputError, match="no run in common"):
        render(results["table"], compare=tmp_path / "earlier.json")


@pytest.mark.parametrize(
    "layout", [{"rows": "shceme"}, {"value": "model"}, {"reference": "X"}, {"rows": "model", "columns": "model"}]
)
def test_a_bad_layout_is_refused(results, layout):
    with pytest.raises(InputError):
        render(results["paper"], **layout)


def test_a_failed_write_leaves_the_earlier_file(results, tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "out.csv").write_text("earlier")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space"):
        save(results["exact"], path)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("out.csv", "earlier")]


def test_a_long_name_stands_above_its_own_column():
    scenarios = [splitbench.scenario(name=name, emission=[1, 0], dry=0.1, courant=u) for name, u in NAMED_WINDS]
    results = splitbench.table(model="B1c", scenario=scenarios)
    names, winds = splitbench.render(results).splitlines()[2:4]
    for name, u in NAMED_WINDS:
        assert names.index(name) < winds.index(f"u={u}") < names.index(name) + len(name)


def test_one_wind_goes_in_the_title_and_a_scenarios_note_is_shown_once():
    text = splitbench.render(splitbench.table(model="B1c", scenario="1-00-5", courant=0.5, area=["whole", "emission"]))
    assert (text.count("at Courant 0.5"), text.count("(stand-in)")) == (2, 1)


def test_columns_that_name_a_result_are_picked_and_do_not_group(cli):
    table = "table --model B1c --scenario 1-00-2"
    picked = cli(f"{table} --columns courant,rr_percent --format csv").table
    assert picked.columns[:2].tolist() == ["courant", "rr_percent"]
    assert picked.rr_percent.round(1).tolist() == [15.0, 4.0, 6.7]
    assert "15.02" in cli(f"{table} --columns courant,rr_percent").out
    assert cli(f"{table} --rows rr_percent").code == cli(f"{table} --rows model --columns rr_percent").code == 2


def test_damaged_provenance_is_bad_input(cli, tmp_path):
    cli("table --model B1c --scenario 1-00-2 -o results.json")
    saved = tmp_path / "results.json"
    saved.write_text(saved.read_text().replace('"description"', '"gone"'))
    done = cli("render results.json")
    assert done.code == 2
    assert "'1-00-2' is damaged" in done.err
