"""How the level, the results and a count are told from the columns around them."""

import pytest
from table_generator import verdicts
from table_samples import CLEAN, STAIRS, pairs, question, read, rows

from langlie_cli.errors import LanglieError

TALLY = "10,0,3\n20,0,2\n20,1,1\n30,0,1\n30,1,4\n"
TALLIED = [(10, False)] * 3 + [(20, False)] * 2 + [(20, True), (30, False)] + [(30, True)] * 4
COUNTS = "2,5,1\n4,5,2\n8,6,5\n"
COUNTED = [(x, i < k) for x, n, k in ((2, 5, 1), (4, 5, 2), (8, 6, 5)) for i in range(n)]


def stairs(header, pattern, go="1", no="0"):
    return f"{header}\n{rows(pattern, go, no, trials=STAIRS)}"


def test_no_invented_table_is_misread_without_a_warning():
    found = verdicts(range(200), "bystanders")
    assert found.keys() <= {"right", "right, with a warning", "asks", "wrong, with a warning"}
    assert found["asks"] < 100
    assert found["wrong, with a warning"] <= 4


def test_nor_is_one_with_unknown_counts_stray_flags_or_a_second_cause():
    found = verdicts(range(120), "rivals")
    assert found.keys() == {"right", "right, with a warning", "asks", "wrong, with a warning"}


def test_a_trial_number_a_time_and_a_temperature_raise_no_doubt():
    assert verdicts(range(60), "clean") == {"right": 60}


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("Sa,Mass,Result", "{x},{mass},{y}"),
        ("Dent,Drop height,Result", "{dent},{x},{y}"),
        ("Stress,N (kcycles),Result", "{x},{cycles},{y}"),
        ("Stress,No. of cycles,Result", "{x},{cycles},{y}"),
        ("Cycle count,Sa,Fired", "{cycles},{x},{y}"),
        ("Test temperature,Sa,Result", "{room},{x},{y}"),
        ("Temp,Result", "{x},{y}"),
        ("Gap,Load,Result", "5,{x},{y}"),
        ("Load,Bypass result", "{x},{y}"),
    ],
)
def test_a_staircase_is_read_with_no_doubt(header, pattern):
    assert pairs(stairs(header, pattern)) == STAIRS
    assert read(stairs(header, pattern)).warnings == ()


def test_a_staircase_shows_in_the_order_of_the_trial_numbers():
    lines = rows("{mass},{x},{y},{n}", trials=STAIRS).splitlines(keepends=True)
    table = read("m,Sa,Result,Trial\n" + "".join(sorted(lines)))
    assert ([(t.level, t.go) for t in table.trials], table.warnings) == (STAIRS, ())


def test_a_long_sorted_table_is_judged_on_more_than_its_start():
    text = "".join(f"{x},{n % 7 / 10},{int(n % 5 < x)}\n" for x in range(1, 5) for n in range(300))
    assert {level for level, _ in pairs(f"Load,m,Result\n{text}")} == {1, 2, 3, 4}


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("Sa,Height after test,Result", "{x},{mass},{y}"),
        ("Sa,Height after test,Result", "{x},{dent},{y}"),
        ("Sa,Thickness (mm),Result", "{x},{dent},{y}"),
        ("Sa,lower load,Result", "{x},0.{x},{y}"),
        ("Sa,Gap,Result", "{x},5,{y}"),
        ("N,mass,Result", "{x},{mass},{y}"),
        ("Sample height,Mass,Result", "{x},{mass},{y}"),
    ],
)
def test_a_known_word_in_another_heading_does_not_win(header, pattern):
    text, name = stairs(header, pattern), header.partition(",")[0]
    asked = question(text)
    assert "50, 45, 40" in str(asked)
    assert {"level_column": (name,)} in [choice.settings for choice in asked.choices]
    assert pairs(text, level_column=name) == STAIRS


def test_a_twin_of_a_plain_level_is_a_warning_unless_it_is_worked_out():
    assert "not rule out 'E'" in read(stairs("Height,E,Result", "{x},0.{x},{y}")).warnings[0]
    table = read("dose,lg,n,r,pct\n1,0,20,1,5\n2,.3,20,4,20\n4,.6,20,9,45\n8,.9,20,13,65\n")
    assert (table.warnings, table.notes[1]) == ((), "Columns not used: 'lg' and 'pct'.")


def test_a_check_with_known_words_does_not_pass_for_the_outcome():
    text = stairs("Sa,Befund,Valid", "{x},{y},yes", "Bruch", "heil")
    assert question(text).choices[0].flags == "--outcome-column Befund"
    assert pairs(text, outcome_column="Befund", go=("bruch",)) == STAIRS


@pytest.mark.parametrize("named", [{}, {"level_column": "1", "outcome_column": "3"}])
@pytest.mark.parametrize("header", ["Stress,N,Result", "Stress,N,Fired", "Stress,Count,Result"])
def test_cycles_are_no_count(header, named):
    text = stairs(header, "{x},{cycles},{y}")
    assert pairs(text, **named) == STAIRS
    assert "--count-column" in read(text, **named).warnings[0]
    assert read(text, count_column="none", **named).warnings == ()


def test_a_believable_count_among_trials_is_asked_about_until_columns_are_named():
    text = stairs("Stress,n,Result", "{x},5,{y}")
    assert [c.flags for c in question(text).choices] == ["--count-column n", "--count-column none"]
    assert pairs(text, outcome_column="Result") == STAIRS
    assert len(pairs(text, count_column="n", outcome_column="Result")) == 5 * len(STAIRS)


@pytest.mark.parametrize("header", ["Stress,Response,Frequency", "conc,dead,n", "Sa,Result,Count"])
def test_a_tally_under_a_heading_for_counts(header):
    assert pairs(f"{header}\n{TALLY}") == TALLIED


@pytest.mark.parametrize("header", ["Stress,Response,Häufigkeit\n", "conc,dead,w\n", ""])
def test_a_tally_under_any_other_heading_is_asked_about(header):
    assert "--count-column" in question(header + TALLY).choices[0].flags
    assert pairs(header + TALLY, count_column="3") == TALLIED


def test_a_one_beside_a_count_can_be_one_go_or_many():
    text = f"Dose,Fired,n\n{TALLY}"
    many, one = (choice.settings for choice in question(text).choices)
    assert pairs(text, **many) == TALLIED
    assert sum(go for _, go in pairs(text, **one)) == 2
    assert "--goes-column" in read("Dose,Result,n\n1,0,5\n2,0,5\n3,1,5\n").warnings[0]
    assert "'exposed'" in read("Dose,exposed,Fired\n1,5,0\n2,5,0\n3,5,1\n").warnings[0]


@pytest.mark.parametrize("header", ["hours,inspected,failed\n", "dose,n,dead\n", "a,b,fired\n", ""])
def test_counts_under_unknown_headings_or_none(header):
    asked = question(header + COUNTS)
    assert pairs(header + COUNTS, **asked.choices[0].settings) == COUNTED
    assert pairs(header + COUNTS, level_column="1", goes_column="3", count_column="2") == COUNTED
    turned = pairs(header + COUNTS, no_goes_column="3", count_column="2")
    assert sorted(turned) == sorted((x, not go) for x, go in COUNTED)


def test_counts_of_goes_alone_ask_for_their_whole():
    assert (
        question(f"a,b,c\n{COUNTS}", goes_column="c", level_column="a").choices[0].flags
        == "--goes-column c --count-column b"
    )
    assert pairs(f"dose,n,dead\n{COUNTS}", outcome_column="dead") == COUNTED
    assert pairs("2,1,4\n4,2,3\n8,5,1\n", goes_column="2", no_goes_column="3") == COUNTED


def test_words_are_matched_whole():
    assert pairs(f"Height,tested,Nitrate fires\n{COUNTS}") == COUNTED
    with pytest.raises(LanglieError, match="shares"):
        read(f"Height,tested,Fire rate\n{COUNTS}")
    text = stairs("Payload,Load set,Result", "{mass},{x},{y}")
    assert pairs(text, level_column="load") == STAIRS


@pytest.mark.parametrize(("go", "no"), [("x,", ",x"), ("1,", ",1"), ("✓,-", "-,✓"), ("X,", ",O")])
@pytest.mark.parametrize("named", [{}, {"outcome_column": "Bruch"}])
def test_ticks_under_unknown_headings(go, no, named):
    text = stairs("Last,Bruch,kein Bruch", "{x},{y}", go, no)
    asked = question(text, **named)
    assert asked.choices[0].flags == '--goes-column Bruch --no-goes-column "kein Bruch"'
    assert pairs(text, **named, **asked.choices[0].settings) == STAIRS
    assert pairs(text, goes_column="Bruch") == pairs(text, no_goes_column="3") == STAIRS


@pytest.mark.parametrize("mark", ["x", "1", "crack"])
def test_blanks_that_may_be_the_no_goes_are_not_offered_for_skipping(mark):
    text = stairs("Load,Result", "{x},{y}", mark, "")
    assert "--skip-missing" not in str(question(text))
    assert pairs(text, goes_column="Result") == STAIRS
    assert "may bias" in read(text, skip_missing=True, go=(mark,)).warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Height,Fires,No fires\n30,,3\n35,1,2\n40,2,2\n",
        "level,outcome\n5,1\n,0\n6,1\n",
        "level,outcome\n5,1\n4,\n3,\n4,\n5,0\n6,1\n",
    ],
)
def test_nor_are_other_gaps_that_fall_on_one_side(text):
    with pytest.raises(LanglieError, match=r"line [23] has no") as raised:
        read(text)
    assert "--skip-missing" not in str(raised.value)


def test_no_go_is_never_offered_as_the_go():
    assert [c.flags for c in question("5,bang\n3,no-go\n").choices] == ["--go bang"]


def test_a_level_that_is_not_available_is_a_missing_one():
    assert len(pairs("level,outcome\n5,1\nn/a,1\n3,0\n", skip_missing=True)) == 2


def test_several_words_for_an_outcome():
    text = "Stress,Result\n5,crack\n3,intact\n6,Fracture\n2,runout\n"
    right = [(5, True), (3, False), (6, True), (2, False)]
    with pytest.raises(LanglieError, match="--go for each of 'crack', 'intact'"):
        read(text)
    with pytest.raises(LanglieError, match="third kind"):
        read(text, go=("crack",))
    assert pairs(text, go=("crack", "fracture")) == right
    assert "'intact' and 'runout'" in read(text, go=("crack", "fracture")).warnings[0]
    told = {"go": ("crack", "fracture"), "no_go": ("intact", "runout")}
    assert (pairs(text, **told), read(text, **told).warnings) == (right, ())
    assert "'fractur' is not in" in read(text, go=("crack", "fractur")).warnings[0]
    assert pairs("5,go\n3,-\n2,no\n", no_go=("-",)) == [(5, True), (3, False), (2, False)]
    assert pairs("5,no\n3,yes\n6,0\n", go=("no",)) == [(5, True), (3, False), (6, True)]


def test_ones_that_go_with_low_levels_bring_up_go():
    text = stairs("load,runout", "{x},{y}", "0", "1")
    assert "--go 0" in read(text).notes[-1]
    assert pairs(text, go=("0",)) == STAIRS


@pytest.mark.parametrize(
    ("column", "first", "second"),
    [
        ("time", "24h", "48h"),
        ("sex", "M", "F"),
        ("T", "-40", "60"),
        ("Temp", "20", "22"),
        ("k", "1", "2"),
    ],
)
def test_any_column_that_splits_the_rows_is_pointed_out(column, first, second):
    text = f"dose,n,r,{column}\n" + COUNTS.replace("\n", f",{first}\n")
    text += "".join(f"{x},5,{k},{second}\n" for x, k in ((2, 2), (4, 3), (8, 5)))
    assert any(f"--where {column}={first}" in warning for warning in read(text).warnings)
    table = read(text, where=(f"{column}={first}",))
    assert [(t.level, t.go) for t in table.trials] == COUNTED
    (warning,) = table.warnings
    assert warning.startswith(f"Left out by '{column}', as asked: 3 rows (lines 5, 6 and 7)")


def test_where():
    text = "who,day,level,outcome\n" + rows("{lot},{room}.0,{x},{y}") + "C,21,7,\n"
    assert pairs(text, where=("who=b",)) == CLEAN[7:]
    assert pairs(text, where=("who=A", "1=B")) == CLEAN
    assert pairs(text, where=("who=A", "day=21")) == [CLEAN[2], CLEAN[5]]
    assert read(text, where=("who=B",)).place(1) == "line 9"
    with pytest.raises(LanglieError, match="no row has 'D' under 'who', which holds 'A', 'B' and"):
        read(text, where=("who=D",))
    with pytest.raises(LanglieError, match="the columns are 'who', 'day'"):
        read(text, where=("lot=A",))


def test_a_label_that_heads_its_rows_holds_for_them_all():
    text = "Lot,level,outcome\nA,5,1\n,3,0\n,4,1\nB,6,1\n,2,0\n"
    assert "--where Lot=A" in read(text).warnings[0]
    assert pairs(text, where=("Lot=B",)) == [(6, True), (2, False)]
