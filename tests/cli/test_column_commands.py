from pathlib import Path

import pytest

from splitbench.cli.main import main

EXAMPLES = Path(__file__).parents[2] / "scenarios" / "column"


def test_predictions_are_scored_from_their_file(tmp_path, capsys):
    tables, saved = [str(EXAMPLES / name) for name in ("runs.csv", "arcs.csv")], str(tmp_path / "ours.csv")
    assert main(["predict", *tables, "--source-height", "10", "-o", saved]) == 0
    assert main(["evaluate", saved, tables[1], "--format", "csv"]) == 0
    assert capsys.readouterr().out.startswith("group,pairs,NMSE,COR,FA2,FB,FS")
    assert main(["evaluate", saved, "-o", str(tmp_path / "scatter.svg")]) == 0
    assert b"<svg" in (tmp_path / "scatter.svg").read_bytes()


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("check crank-nicolson", "barrier"),
        ("table --scheme implicit", "surface-2m"),
        ("predict copenhagen --distance 2000", "winds are reconstructed"),
        ("campaign prairie-grass --meteorology", "doi:10.4236"),
        ("line-source f --distance 5", "fitted"),
        ("list schemes", "crank-nicolson"),
    ],
)
def test_commands_say_what_a_reader_needs(command, shown, capsys):
    assert main(command.split()) == 0
    assert shown in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    "command", ["predict hanford --source-height 500", "campaign paris", "line-source g", "line-source --layers 9999"]
)
def test_bad_input_exits_with_2(command, capsys):
    assert main(command.split()) == 2
    assert capsys.readouterr().err.startswith("error: ")
