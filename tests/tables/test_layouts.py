"""What the user said narrows the choice; serial numbers, sparse readings, tallies and doubts."""

import re
from contextlib import suppress

import pytest
from table_generator import KINDS, TALLIES, invented, verdicts
from table_samples import STAIRS, pairs, question, read, rows

from langlie_cli.errors import LanglieError, for_paper
from langlie_cli.tables import parse_table

SERIALS = [61, 17, 88, 34, 9, 72, 45, 23, 96, 50, 12, 79]
SORTED = [(x + n / 10, y) for n, (x, y) in enumerate(sorted(STAIRS))]


def beside(header, cells, go="1", no="0", trials=STAIRS):
    """A level, an outcome and a third column."""
    lines = rows("{x},{y}", go, no, trials=trials).splitlines()
    return "\n".join([header, *(f"{a},{b}" for a, b in zip(lines, cells, strict=True))])


@pytest.mark.parametrize("kind", ["narrowed", "serials", "seldom", "tally"])
def test_no_invented_table_is_misread_and_each_refusal_offers_the_right_reading(kind):
    assert verdicts(range(60), kind).keys() <= {"right", "right, with a warning", "asks"}


@pytest.mark.parametrize("said", [{"go": ("CP",)}, {"no_go": ("pp",)}])
@pytest.mark.parametrize("header", ["V,Plate,Fair hit", "V,Plate,Result", "V,Sample state,Fired"])
def test_a_word_for_an_outcome_names_its_column(header, said):
    text = beside(header.replace("V", "Velocity"), "YYYNYYYYNYYY", "CP", "PP")
    assert (pairs(text, **said), read(text, **said).questions) == (STAIRS, [])


def test_but_not_a_remark_or_a_check_beside_results_that_all_passed():
    text = beside("Load,Plate,Note", ["CP", *[""] * 11], "CP", "PP")
    assert pairs(text, go=("CP",)) == STAIRS
    text = beside("Load,Result,Paint", ["fail", "pass", "pass"] * 4, "pass", "pass")
    assert not any(go for _, go in pairs(text, go=("fail",)))


@pytest.mark.parametrize("flag", ["Fair hit", "Fired", "Result"])
def test_a_column_in_where_is_not_the_outcome(flag):
    text = beside(f"Velocity,Hole,{flag}", "YYYYYYYYYYNN")
    table = read(text, where=(f"{flag}=Y",))
    assert [(t.level, t.go) for t in table.trials] == STAIRS[:10]
    (warning,) = table.warnings
    assert warning.startswith(f"Left out by '{flag}', as asked: 2 rows (lines 12 and 13): 1 go and")


def test_unless_where_keeps_both_outcomes():
    text = "Load,Wynik\n5,go\n4,void\n3,no-go\n"
    assert pairs(text, where=("Wynik=go", "Wynik=no-go")) == [(5, True), (3, False)]


@pytest.mark.parametrize("serial", ["Flaw no.", "Specimen ID", "Panel", "S/N"])
@pytest.mark.parametrize("outcome", ["Probe3.run2", "Operator 1", "Test 1"])
def test_advice_leads_with_a_plain_0_or_1_and_not_with_serial_numbers(outcome, serial):
    text = beside(f"Length,{outcome},{serial}", SERIALS, trials=SORTED)
    asked = question(text)
    assert asked.choices[0].settings == {"outcome_column": (outcome,)}
    assert serial == "Panel" or serial not in " ".join(choice.flags for choice in asked.choices)
    table = read(text, level_column="Length", outcome_column=outcome)
    assert ([(t.level, t.go) for t in table.trials], table.warnings) == (SORTED, ())


@pytest.mark.parametrize("header", ["Dose,Fired,n", "Dose,Result,Count"])
def test_serial_numbers_under_a_heading_for_counts_do_not_multiply_the_trials(header):
    text = beside(header, SERIALS, trials=SORTED)
    assert "--count-column none" in str(question(text))
    assert pairs(text, count_column="none") == pairs(text, outcome_column="2") == SORTED


@pytest.mark.parametrize("heading", ["Dent (mm)", "Sample mass", "Charge (g)", "Humidity", "d1"])
@pytest.mark.parametrize(
    "values", [(0.12, 0.31, 0.25, 0.4), (90, 180, 270, 45), ("n/a", 2.5, 3.1, 7.2)]
)
def test_a_seldom_filled_measurement_is_no_lot(heading, values):
    cells = [cell for value in values for cell in (value, "", "")]
    assert read(beside(f"Height,Result,{heading}", cells)).warnings == ()


@pytest.mark.parametrize(
    ("heading", "labels", "rows_each"),
    [
        ("Lot no.", (7, 9), 6),
        ("Temp", (-40, 60), 6),
        ("Maker", "AB", 6),
        ("Density", (1.4, 1.7), 12),
    ],
)
def test_a_label_that_heads_its_rows_still_is(heading, labels, rows_each):
    cells = [cell for label in labels for cell in (label, *[""] * (rows_each - 1))]
    text = beside(f"Height,Result,{heading}", cells, trials=STAIRS * (rows_each // 6))
    assert f"{heading}={labels[0]}" in read(text).doubts[-1]


@pytest.mark.parametrize("headings", TALLIES)
def test_a_tally_sheet_is_read_as_counts_with_no_order(headings):
    table = read(f"Height (cm),{','.join(headings)}\n45,2,0\n40,3,2\n35,0,3\nTotal,5,5\n")
    found = [(trial.level, trial.go) for trial in table.trials]
    assert found == [(45, 1)] * 2 + [(40, 1)] * 3 + [(40, 0)] * 2 + [(35, 0)] * 3
    assert (table.ordered, table.warnings) == (False, ())


def test_the_sums_of_dixon_and_mood_beside_a_tally_are_passed_over():
    text = "Load,Go,No-go,i,n,i*n,i²n\n45,2,0,2,2,4,8\n40,3,2,1,3,3,3\n35,0,3,0,0,0,0\n"
    with pytest.raises(LanglieError, match=r"do not add up.*--count-column none"):
        read(text)
    table = read(text, count_column="none")
    assert (len(table.trials), table.warnings) == (10, ())


@pytest.mark.parametrize(
    ("heading", "where", "sample"),
    [
        ("Sample", ("sample=rdx 7",), "RDX 7"),
        ("Lot no.", ("3=RDX7",), "RDX 7"),
        ("Material", ("Material=hmx", "Material=rdx 7"), "HMX and RDX 7"),
        ("Batch ID", (), ""),
        ("Operator", ("Operator=HMX",), ""),
        ("Sample holder", ("3=HMX",), ""),
    ],
)
def test_where_names_the_sample_as_the_file_spells_it(heading, where, sample):
    text = beside(f"Height,Result,{heading}", ["RDX 7"] * 6 + ["HMX"] * 6)
    assert read(text, where=where).sample == sample


def test_mixed_lots_are_a_doubt_and_a_notice_is_none():
    text = "Lot,Load (µm),Result\nA,0,0\nA,5,1\nB,4,0\nB,6,1\n"
    table = read(text.encode("cp1252")).for_log_scale()
    (doubt,), (mixed, encoding, controls) = table.doubts, table.warnings
    assert doubt == mixed
    assert ("--where Lot=A" in doubt, "--encoding" in encoding, "control" in controls) == (1, 1, 1)


def test_doubts_are_short():
    doubts = []
    for table in (invented(seed, kind) for kind in KINDS for seed in range(25)):
        try:
            doubts += read(table.text).doubts
        except LanglieError:
            continue
    assert len(doubts) > 20
    assert max(map(len, doubts)) < 280


def test_what_a_report_takes_from_a_table_names_no_option():
    texts = []
    for table in (invented(seed, kind) for kind in KINDS for seed in range(25)):
        with suppress(LanglieError):
            found = parse_table(table.text.encode(), "t", table.options)
            texts += [*found.warnings, *found.notes, found.as_told]
    assert any(" --" in text for text in texts)
    assert not [text for text in map(for_paper, texts) if re.search(r"--\w", text)]
