import pytest

import dendrolab as dl

from support.notebooks import prose_of, table_of


def test_the_made_up_sort_says_so_and_the_articles_order_is_found(report_of):
    report = report_of("08_card_sort")
    prose, groups = prose_of(report), table_of(report, "groups")
    assert "The sort in this chapter is made up." in prose
    assert "The walk gives 1 5 3 4 2 0, which is the article" in prose
    assert "walked from the top it has none" in prose
    assert (
        f"fall into {len(groups)} groups. Of these, {sum(float(row['recurs']) >= 0.8 for row in groups)} rec"
        in prose
    )


@pytest.mark.slow
def test_a_users_long_sort_with_a_skipped_card(tmp_path):
    piles = {"Ann": "aabbc", "Ben": "xxyyz", "Cy": "1122"}
    rows = [
        f"{who},2024,{card},{pile}"
        for who, own in piles.items()
        for card, pile in zip("VWXYZ", own, strict=False)
    ]
    (tmp_path / "sort.csv").write_text("\n".join(["who,year,what,where", *rows]), encoding="utf-8")
    parameters = {"sorts": tmp_path / "sort.csv", "groups": 3, "resamples": 10}
    parameters["columns"] = "person=who,card=3,pile=where"
    report = dl.reports.run_notebook(8, parameters, out=tmp_path / "out", progress=False)
    assert [row["cards"] for row in table_of(report, "groups")] == ["V, W", "X, Y", "Z"]
    printed = prose_of(report)
    assert "made up" not in printed and "5 cards and 3 sorts, each of 2 to 3 piles" in printed
    assert "Of these, 2 recur" in printed and "No card is torn" in printed


@pytest.mark.slow
def test_a_cut_inside_a_tie_gives_way_to_the_nearest(tmp_path):
    (tmp_path / "sort.csv").write_text("person,U,V,W,X,Y,Z\nAnn,a,a,b,b,c,c\nBen,x,x,y,y,z,z\n")
    parameters = {"sorts": tmp_path / "sort.csv", "groups": 4, "resamples": 2}
    report = dl.reports.run_notebook(8, parameters, out=tmp_path / "out", progress=False)
    assert "cut into 3 groups, since merges at one height allow no cut into 4" in prose_of(report)


@pytest.mark.slow
def test_cards_that_everyone_puts_on_one_pile_are_one_group_that_proves_nothing(tmp_path):
    (tmp_path / "sort.csv").write_text("person,W,X,Y,Z\nAnn,a,a,a,a\nBen,x,x,x,x\n")
    parameters = {"sorts": tmp_path / "sort.csv", "resamples": 2}
    report = dl.reports.run_notebook(8, parameters, out=tmp_path / "out", progress=False)
    assert "fall into 1 group. Of these, none recurs" in prose_of(report)
