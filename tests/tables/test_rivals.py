"""A column that is left out must be explained: if it would do as well, that is asked or said."""

import pytest
from table_generator import invented
from table_samples import STAIRS, pairs, question, read, rows

LADDER = [(15, 10, 0), (20, 10, 1), (25, 10, 3), (30, 10, 6), (40, 10, 9), (50, 10, 10)]
TRIALS = [(x, i < k) for x, n, k in LADDER for i in range(n)]
BALLISTIC = """Round,Propellant load (gr),Vi (m/s),Result
1,28.5,615,1\n2,28.0,595,0\n3,28.5,605,0\n4,29.0,623,1\n5,28.5,603,0\n6,29.0,627,1
7,28.5,608,0\n8,29.0,619,1\n9,28.5,622,1\n10,28.0,602,1\n11,28.0,595,0\n"""


def ladder(header, pattern, counts=LADDER):
    """Besides {x}, {n} and {k} there are {rest}, {odd} and {site}."""
    lines = (
        pattern.format(x=x, n=n, k=k, rest=n - k, odd=i % 2, site=("north", "south")[i > 2])
        for i, (x, n, k) in enumerate(counts)
    )
    return "\n".join([header, *lines])


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("Height,Tested,Ignited,Angle", "{x},{n},{k},0"),
        ("Height,Tested,Ignited,Guard", "{x},{n},{k},yes"),
        ("Height,Drops,Ignited,Angle", "{x},{n},{k},0"),
        ("Height,Ignited,Quiet,Angle", "{x},{k},{rest},0"),
        ("Height,Tested,Ignited,Misfires", "{x},{n},{k},0"),
        ("Height,Tested,Ignited,Fired", "{x},{n},{k},1"),
        ("Height,No. tested,No. ignited,Angle", "{x},{n},{k},0"),
        ("Dose,Total,Load cracks,Angle", "{x},{n},{k},0"),
        ("Total,Conc,Dead,Angle", "{n},{x},{k},0"),
    ],
)
def test_one_outcome_only_is_refused_while_counts_lie_unused(header, pattern):
    text = ladder(header, pattern)
    assert pairs(text, **question(text).choices[0].settings) == TRIALS


@pytest.mark.parametrize("goes", [[3], [10, 10, 10], [5, 6, 7], [1, 2, 3, 4]])
def test_however_little_those_counts_vary(goes):
    counts = [(10 * n, 10, k) for n, k in enumerate(goes, 1)]
    text = ladder("Height,Tested,Ignited,Angle", "{x},{n},{k},0", counts)
    assert question(text).choices[0].flags == "--goes-column Ignited --count-column Tested"


@pytest.mark.parametrize(
    ("header", "pattern", "named"),
    [
        ("Height,Tested,Fires", "{x},{n},0", {}),
        ("Height,Tested,Fires,Unreacted", "{x},{n},0,{n}", {}),
        ("Height,Tested,Fires,Mass,Angle", "{x},{n},0,5,0", {}),
        ("Height,Tested,Fires,Ignited", "{x},{n},0,{k}", {"level_column": "1", "goes_column": "3"}),
    ],
)
def test_a_test_in_which_nothing_went_is_still_read(header, pattern, named):
    table = read(ladder(header, pattern), **named)
    assert ([trial.go for trial in table.trials], table.warnings) == ([False] * 60, ())


@pytest.mark.parametrize("flag", ["Angle", "Result"])
def test_a_flag_that_gave_a_script_a_result_still_does_with_one_warning(flag):
    text = ladder(f"Height,Tested,Ignited,{flag}", "{x},{n},{k},{odd}")
    table = read(text)
    (asked,) = table.questions
    assert table.warnings == table.doubts == (asked.warning,)
    assert pairs(text, **asked.choices[0].settings) == TRIALS
    assert read(text, **asked.choices[0].settings).questions == []


@pytest.mark.parametrize("named", [{}, {"level_column": "Dose"}])
@pytest.mark.parametrize("label", ["{site}", "ok", "{odd}x"])
def test_advice_leads_with_the_counts_and_not_with_a_label(label, named):
    text = ladder("Supplier,Dose,Total,Cracked", label + ",{x},{n},{k}")
    assert "Use --goes-column Cracked --count-column Total" in str(question(text, **named))


def test_a_doubt_of_the_results_goes_before_the_refusal_that_they_cause():
    text = ladder("Height,Tested,Ignited,Dry", "{x},{n},{k},{odd}").replace("0,0\n", "0,\n", 1)
    asked = question(text)
    assert pairs(text, **asked.choices[0].settings) == TRIALS
    assert "line 2 has no outcome" in asked.otherwise


def test_counts_of_survivors_are_offered_as_no_goes():
    text = ladder("Dose,Total,Alive", "{x},{n},{rest}")
    assert pairs(text, **question(text).choices[1].settings) == TRIALS


def test_a_total_of_something_else_is_doubted():
    text = ladder("Dose,Fires,exposed,Total mass", "{x},{k},{n},12{odd}")
    assert pairs(text, **read(text).questions[0].choices[0].settings) == TRIALS


def test_a_speed_that_goes_with_the_outcomes_as_well_as_the_load():
    (asked,) = read(BALLISTIC).questions
    assert asked.choices[1].flags == '--level-column "Vi (m/s)"'
    table = read(BALLISTIC, **asked.choices[1].settings)
    assert (table.trials[0].level, table.unit, table.questions) == (615, "m/s", [])
    assert read(BALLISTIC.replace("Propellant load (gr)", "Level")).questions


@pytest.mark.parametrize("heading", ["Test V", "Sample V", "chrono"])
def test_whatever_that_speed_is_headed(heading):
    table = read(BALLISTIC.replace("Round,", "Shot,").replace("Vi (m/s)", heading))
    assert {"level_column": (heading,)} in [
        choice.settings for choice in table.questions[0].choices
    ]


def test_a_level_that_is_plainly_a_staircase_still_gives_a_script_its_result():
    text, trials, *_ = invented(20499, "rivals")
    assert pairs(text) == trials
    assert "'Charge'" in str(read(text).questions[0])


def test_a_word_for_the_results_is_no_rival_to_their_code():
    text = "Height,Result,Seen\n" + rows("{x},{y}", "1,smoke", "0,quiet", trials=STAIRS)
    assert (pairs(text), read(text).questions) == (STAIRS, [])
