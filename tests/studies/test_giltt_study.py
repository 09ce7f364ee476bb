import splitbench
from splitbench.scenarios.column.campaigns import CAMPAIGNS


def test_every_figure_that_should_match_does():
    figures = splitbench.reproduce("giltt")
    assert figures.status.value_counts().to_dict() == {"match": 333, "not comparable": 13, "known difference": 5}
    assert figures.quantity.is_unique
    loose = figures[(figures.tolerance > 0.01) & ~figures.quantity.str.contains("N=")]
    assert loose.quantity.str.contains("hanford GILTT. run 1 ").all()


def test_the_source_height_of_the_papers_text_is_missed(monkeypatch):
    monkeypatch.setitem(CAMPAIGNS["prairie-grass"].settings, "source_height", 0.46)
    missed = splitbench.reproduce("giltt").query("status == 'missed'")
    assert len(missed) > 10
    assert missed.quantity.str.contains("prairie-grass").all()
