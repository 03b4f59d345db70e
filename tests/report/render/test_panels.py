from retireplan.report.model import Column, Report, Table
from retireplan.report.render.terminal import Screen


def test_every_panel_repeats_the_columns_that_name_a_row():
    columns = [Column("Variable"), Column("Level"), *(Column(f"Figure {n}", "number") for n in range(8))]
    table = Table("Fit", columns, [["sex", "men", *range(8)], ["", "women", *range(8)]])
    text = Screen("en").report(Report("Title", [table]))
    assert text.count("women") == text.count("Variable") == 2


def test_an_input_among_the_outputs_stops_every_file(cli, tmp_path):
    (answers := tmp_path / "a.csv").write_text("a,b\n0,1\n1,1\n", encoding="utf-8")
    run = cli("survey", "describe", answers, "--out", tmp_path / "a.json", "--out", answers)
    assert (run.status, (tmp_path / "a.json").exists()) == (2, False)
