"""Rows that --where or --skip-missing leave out are told, with outcomes that may matter."""

import pytest
from table_samples import read

LOTS = """Lot,Height,Result,Valid
A,50,go,yes
A,40,no-go,yes
A,45,go,no
A,35,go,no
A,30,no-go,no
A,30,void,no
B,50,go,no
B,45,go,yes
B,40,no-go,yes
"""


@pytest.mark.parametrize("heading", ["Lot", "Sample ID", "Powder batch", "Explosive"])
def test_picking_a_lot_is_told_but_is_no_doubt(heading):
    text = f"{heading},level,result\nA,5,1\nA,3,0\nB,6,1\nB,2,0\nB,4,1\n"
    table = read(text, where=(f"{heading}=A",))
    assert table.warnings == (f"Left out, as asked: 3 rows of 5, in which '{heading}' is not 'A'.",)
    assert table.doubts == ()


def test_only_rows_of_the_lot_that_was_picked_are_in_the_doubt():
    table = read(LOTS, where=("Lot=A", "Valid=yes"))
    (doubt,) = table.doubts
    assert doubt.startswith(
        "Left out by 'Valid', as asked: 4 rows (lines 4, 5, 6 and 7): 2 goes, 1 no-go and 1 row "
        "with no clear outcome."
    )
    assert table.warnings == (doubt, "Left out, as asked: 3 rows of 9, in which 'Lot' is not 'A'.")


@pytest.mark.parametrize(
    ("text", "options", "account"),
    [
        ("level,r\n5,go\n4,no-go\n3,no-go", {"outcome_column": "r"}, "0 goes and 2 no-goes"),
        (
            "level,r\n5,pass\n4,fail\n3,pass",
            {"outcome_column": "r", "go": ("fail",)},
            "1 go and 0 no-goes",
        ),
        ("level,y,r\n5,0,a\n3,1,a\n4,0,b", {"go": ("0",)}, "1 go and 0 no-goes"),
        ("level,Fires,Tested,r\n5,2,3,a\n4,1,6,b\n3,1,6,b", {}, "2 goes and 10 no-goes"),
        ("level,Fires,No fires,r\n5,x,,a\n3,,x,a\n4,x,,b", {}, "1 go and 0 no-goes"),
    ],
)
def test_the_outcomes_are_read_as_those_of_the_kept_rows(text, options, account):
    kept = text.splitlines()[1].split(",")[-1]
    assert f"): {account}." in read(text, where=(f"r={kept}",), **options).doubts[0]


@pytest.mark.parametrize(
    ("heading", "names"),
    [("Day", "1 1 1 2"), ("Lot", "A A A ?"), ("Sample", "ok ok ok wet"), ("Specimen", "1 2 3 4")],
)
def test_what_may_be_the_same_sample_is_a_doubt(heading, names):
    names, trials = names.split(), ["5,go", "3,no-go", "4,no-go", "2,go"]
    text = f"{heading},level,result\n" + "\n".join(map(",".join, zip(names, trials, strict=True)))
    table = read(text, where=tuple(f"{heading}={name}" for name in names[:3]))
    assert "1 row (line 5): 1 go and 0 no-goes" in table.doubts[0]


@pytest.mark.parametrize(
    ("rows", "account"),
    [
        (",go\n?,go\n,no-go", "3 rows (lines 3, 4 and 5): 2 goes and 1 no-go."),
        ("4,", "1 row (line 3): 1 row with no clear outcome."),
    ],
)
def test_skipped_rows_are_a_doubt(rows, account):
    table = read(f"level,result\n5,go\n{rows}\n3,no-go\n", skip_missing=True)
    assert table.doubts == table.warnings
    assert table.doubts[0].startswith(f"Left out as incomplete, as asked: {account}")


def test_the_sentences_stay_short():
    flags = [f"{letter * 60}" for letter in "pqr"]
    lines = [f"level,result,{','.join(flags)}", "5,go,a,a,a", "3,no-go,a,a,a"]
    lines += ["4,go,b,b,b", "4,no-go,b,b,b", "4,,b,b,b", ",go,a,a,a", "4,,a,a,a"] * 1200
    table = read("\n".join(lines), where=tuple(f"{x}=a" for x in flags), skip_missing=True)
    assert [len(doubt) < 400 for doubt in table.doubts] == [True, True]
