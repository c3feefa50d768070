"""Shot, day and series numbers are never taken, or offered, as a level or a count."""

import itertools

import pytest
from table_samples import CLEAN, STAIRS, pairs, question, read, rows

from langlie_cli.errors import LanglieError
from langlie_cli.tables import Unsettled
from langlie_cli.tables.headings import heading

SIZE = 18
NUMBERINGS = {
    "by ones": [*range(1, SIZE + 1)],
    "with gaps": [n for n in range(101, 103 + SIZE) if n not in (104, 111)],
    "afresh": [1, 2, 3, 4, 5, 6] * 3,
    "in blocks": sorted([1, 2, 3] * 6),
    "merged": [n // 6 + 1 if n % 6 == 0 else "" for n in range(SIZE)],
    "dates": sorted([12, 13, 19] * 6),
}
HEADINGS = ["Shot", "Trial no.", "Day", "Series", "run_id", "Batch", "Firing day", "Day of test"]
HEADINGS += ["Shot in series", "Versuch Nr.", "Série N°", "Round #", "Shot (no)"]
WENT = [int(y) for y in "001011000111001101"]
LADDER = [10, 12, 14, 16, 18, 20] * 3
BESIDE = [
    {"Result": WENT},
    {"Result": WENT, "Temp": [21 + n % 3 for n in range(SIZE)]},
    {"Gap": LADDER, "Seen": ["RX" if y else "NR" for y in WENT], "Code": WENT},
    {"Gap": LADDER, "Cracked": [2 * y + n % 2 for n, y in enumerate(WENT)]},
    {"Gap": LADDER, "Fires": [2 * y + n % 2 for n, y in enumerate(WENT)]},
    {"Gap": sorted(LADDER), "Code": WENT},
    {"h": LADDER, "q": LADDER[::-1], "Result": WENT},
]


def text(columns):
    lines = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def columns_offered(content):
    try:
        questions = read(content).questions
    except Unsettled as asked:
        questions = [asked]
    except LanglieError:
        questions = []
    settings = (x for q in questions for choice in q.choices for x in choice.settings.values())
    return {name for value in settings for name in ([value] if isinstance(value, str) else value)}


@pytest.mark.parametrize("name", HEADINGS)
def test_they_are_not_offered(name):
    for numbers, others in itertools.product(NUMBERINGS.values(), BESIDE):
        assert not columns_offered(text({name: numbers, **others})) & {name, "1"}


@pytest.mark.parametrize(
    ("name", "numbering"),
    [
        *itertools.product(HEADINGS, ["by ones", "in blocks", "dates"]),
        *itertools.product(["", "Lp", "n", "No.", "Drop"], ["by ones", "with gaps"]),
        *itertools.product(["No.", "Drop", "Set"], ["afresh"]),
    ],
)
def test_a_table_with_no_other_numbers_has_no_level(name, numbering):
    with pytest.raises(LanglieError, match="has no level") as raised:
        read(text({name: NUMBERINGS[numbering], "Result": WENT}))
    assert "--level-column" not in str(raised.value)


def test_the_room_temperature_is_not_taken_for_want_of_a_level():
    asked = question("Shot,Temperature,Result\n" + rows("{n},{room},{y}"))
    assert [choice.flags for choice in asked.choices] == ["--level-column Temperature"]


def test_numbered_groups_under_any_heading_and_readings_with_gaps_are_no_totals():
    delays = [3 + n % 4 if y else "" for n, y in enumerate(WENT)]
    others = {"Kampagne": NUMBERINGS["in blocks"], "Delay": delays, "Gap": LADDER}
    flags = str(question(text(others | {"Code": WENT, "Smoke": WENT[::-1]})))
    assert "--count-column" not in flags
    assert "Kampagne" not in flags


def test_a_tally_is_not_weighted_by_its_day():
    tally = {"Gap": [4, 4, 6, 6, 8, 8], "Result": [1, 0] * 3, "Day": [2, 2, 3, 3, 5, 5]}
    table = read(text(tally))
    assert (len(table.trials), table.questions) == (6, [])


@pytest.mark.parametrize(
    "name", ["Shots per day", "Shots/day", "Batch size", "Day 2", "Series A", "Shot (g)", "Days"]
)
def test_headings_that_only_mention_them(name):
    assert not heading(name).is_bookkeeping


def test_levels_that_look_like_them():
    assert pairs("Drop,Result\n" + rows("{x},{y}", trials=STAIRS)) == STAIRS
    assert pairs("Day,Result\n" + rows("{x},{y}"), level_column="Day") == CLEAN
    assert pairs("Level,Result\n1,0\n2,0\n3,1\n") == [(1, False), (2, False), (3, True)]
    cards = zip([64, 32, 48, 56, 52, 50, 51, 55, 53, 49], "1001100110", strict=True)
    assert "Card no." in columns_offered(
        "Card no.,Result\n" + "".join(f"{x},{y}\n" for x, y in cards)
    )
    doses = pairs("conc,Tested,Fires\n1,2,0\n2,2,1\n3,2,2\n")
    assert [level for level, go in doses if go] == [2, 3, 3]
