import pytest
from table_samples import CLEAN, STAIRS, ods, pairs, read, rows, xlsx

from langlie_cli.errors import LanglieError

HEADER = ["Height (cm)", *map(str, range(1, 13))]


def grid(go="X", no="O", blank=""):
    return [
        [str(level), *((go if y else no) if x == level else blank for x, y in STAIRS)]
        for level in (55, 50, 45, 40, 35)
    ]


def text(cells, gap=","):
    return "".join(gap.join(row) + "\n" for row in cells)


@pytest.mark.parametrize("header", [[HEADER], []])
@pytest.mark.parametrize(
    ("marks", "gap"),
    [("XO", ","), ("10", ";"), ("+-", "\t"), ("XO-", ","), ("xo.", " "), ("XO ", "  ")],
)
def test_marks_and_separators(header, marks, gap):
    table = read(text([*header, *grid(*marks)], gap))
    assert [(trial.level, trial.go) for trial in table.trials] == STAIRS
    assert (table.ordered, table.warnings, table.unit) == (True, (), "cm" if header else "")


@pytest.mark.parametrize("book", [xlsx, ods])
def test_a_form_with_a_title_logs_and_tallies(book):
    body = [
        [float(row[0]), log, *(mark or None for mark in row[1:]), row.count("X"), row.count("O")]
        for row, log in zip(grid(), (1.74, 1.7, 1.65, 1.6, 1.54), strict=True)
    ]
    header = ["Height (cm)", "lg", *range(1, 13), "X", "O"]
    table = read(book(Form=[["Lot 7"], header, *body, ["H50", 44.2]], Rig=[["Mass", 5]]))
    assert [(trial.level, trial.go) for trial in table.trials] == STAIRS
    assert (table.place(3), table.warnings) == ("row 6", ())


def test_other_marks_need_go():
    assert pairs(text([HEADER, *grid("E", "N")]), go=("E",)) == STAIRS


def test_shots_listed_beside_each_level_have_no_order():
    table = read("Load (N),Shot 1,Shot 2,Shot 3\n360,X\n240,O,X\n160,O,O,O\n")
    found = sorted((trial.level, trial.go) for trial in table.trials)
    assert found == [*[(160, False)] * 3, (240, False), (240, True), (360, True)]
    assert not table.ordered


@pytest.mark.parametrize(
    ("line", "column", "cell", "words"),
    [
        (0, 3, "X", "column 4 of the grid has a mark on lines 2 and 5"),
        (4, 0, "", "line 6 has a mark but no level"),
        (1, 1, "Z", "line 3.*'Z' is not a known outcome"),
        (1, 12, ",X", "line 3 has 'X' past the last"),
    ],
)
def test_no_mark_is_lost(line, column, cell, words):
    cells = grid()
    cells[line][column] = cell
    with pytest.raises(LanglieError, match=words):
        read(text([HEADER, *cells]))


def test_a_gap_and_a_second_grid():
    cells = grid()
    cells[2][2] = ""
    assert "No mark in column 3" in read(text([HEADER, *cells])).warnings[0]
    with pytest.raises(LanglieError, match="line 7 starts a second grid"):
        read(text([HEADER, *grid(), HEADER, *grid()]))


def test_remarks_strewn_beside_a_table_are_no_grid():
    lines = rows("{x},{y}").splitlines()
    for index in range(4):
        lines[index] += "," * (index + 1) + "x"
    assert pairs("level;outcome\n" + "\n".join(lines).replace(",", ";")) == CLEAN
