"""What follows from how a sheet was read: doubts, tally sheets, counts at one level."""

from pathlib import Path

import pytest
from scipy import stats

BRUCETON = "--design bruceton --start 4 --step 0.2"


def sheet(name, rows, header="Height,Goes,No-goes"):
    Path(name).write_text("\n".join([header, *rows.split()]))
    return name


def test_a_tally_sheet_gets_dixon_and_moods_sums_and_is_judged_by_them(lab):
    """The counts of the textbook run in test_rules.py."""
    rows = "3.0,0,1 3.2,1,7 3.4,7,10 3.6,10,2 3.8,3,1 4.0,2,0"
    report = lab.json(f"analyze {sheet('t.csv', rows)} {BRUCETON} --require", "mean - 3s > 2")
    sums, (judged,) = report["dixon_mood"], report["requirements"]
    assert (sums["N"], sums["A"], sums["B"], report["alerts"]) == (21, 37, 81, [])
    assert (judged["verdict"], judged["level"]) == ("met", pytest.approx(3.4524 - 3 * 0.2533, 1e-3))
    assert "no order" in lab.refused(f"analyze t.csv {BRUCETON} --target 0.29")


def test_counts_that_no_staircase_gives_meet_nothing(lab):
    table = sheet("t.csv", "3.0,0,20 3.2,2,18 3.4,9,11 3.6,20,0")
    report = lab.json(f"analyze {table} {BRUCETON} --require", "mean - 3s > 2")
    assert (report["verdict"], report["dixon_mood"]["mean"]) == ("not shown", None)
    assert "up-and-down" in report["alerts"][0]


@pytest.mark.parametrize(("goes", "sensitivity"), [(9, "more"), (4, None), (1, None)])
def test_two_lots_at_one_level_get_the_exact_test(lab, goes, sensitivity):
    line = f"compare {sheet('a.csv', '30,1,19')} {sheet('b.csv', f'30,{goes},{20 - goes}')}"
    found = lab.json(line)
    p = stats.fisher_exact([[1, 19], [goes, 20 - goes]]).pvalue
    assert (found["p_values"]["overall"], found["sensitivity"]) == (pytest.approx(p), sensitivity)
    assert f"b.csv: {goes} of 20 went at 30" in lab.text(f"{line} --pdf c.pdf")
    assert "cannot be compared" in lab.refused(f"compare a.csv {sheet('c.csv', '31,9,11')}")


def test_goes_among_controls_get_a_caveat_on_a_linear_scale(lab):
    def warnings(rows, more=""):
        report = lab.json(f"analyze {sheet('t.csv', rows)} --interval profile {more}")
        return " ".join(report["warnings"])

    assert "2 of 20 controls at level 0 went" in warnings("0,2,18 10,5,15 20,12,8 30,19,1")
    assert "control" not in warnings("0,0,20 10,5,15 20,12,8 30,19,1")
    assert "control" not in warnings("-10,0,20 0,5,15 10,12,8 20,19,1")
    assert "control" not in warnings("0,20,0 10,12,8 20,1,19", "--decreasing")


def test_mixed_lots_are_in_the_box_and_one_lot_names_the_page(lab):
    rows = " ".join(f"{lot},{x},{k},{9 - k}" for lot in "AB" for x, k in ((1, 1), (2, 4), (3, 8)))
    line = f"analyze {sheet('t.csv', rows, 'Sample,Height,Goes,No-goes')} --interval profile"
    (doubt,) = lab.json(line)["alerts"]
    assert "--" not in doubt and "--where Sample=A" in lab(line).stderr
    assert doubt in lab.text(line).partition("└")[0]
    assert lab.text(f"{line} --where Sample=B").startswith("Sensitivity test: B ")
