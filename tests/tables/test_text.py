"""What is kept of a table's words: notes and units in any code page, and a rig's own outcomes."""

import pytest
from table_samples import CLEAN, pairs, read, rows

from langlie_cli.designs.rig import Rig
from langlie_cli.errors import LanglieError
from langlie_cli.session.state import Trial
from langlie_cli.tables import Table
from langlie_cli.tables.writer import as_csv, as_xlsx, trial_rows

RIG = {"explosion": True, "Decomposition": False, "no reaction": False, "burnt out": True}


@pytest.mark.parametrize(
    ("page", "unit", "note"),
    [
        ("cp1251", "cm", "хлопок, дым"),
        ("cp1250", "cm", "pęknięcie"),
        ("cp1250", "cm", "słaby dym"),
        ("cp1250", "cm", "žádná reakce, kouř"),
        ("cp1253", "μm", "καπνός"),
        ("cp1254", "cm", "kıvılcım ve ışık"),  # noqa: RUF001
        ("cp932", "cm", "発火した"),
        ("cp949", "cm", "폭발 없음"),
        ("gbk", "cm", "没有爆炸"),
        ("cp1252", "µm", ""),
        ("cp1252", "°C", "5 ± 1"),
        ("cp1252", "cm", "très légère fumée, à refaire"),
        ("cp1252", "cm", "røg på prøve"),
        ("cp1252", "cm", "“Größe” – Müller"),
    ],
)
def test_a_guessed_code_page_is_shown(page, unit, note):
    content = f"level ({unit});outcome;note\n5;1;{note}\n3;0\n".encode(page)
    guessed, told = read(content), read(content, encoding=page)
    assert guessed.trials[0].note == told.trials[0].note == note
    assert guessed.unit == told.unit
    assert "--encoding" in guessed.warnings[0]
    assert (note or guessed.unit) in guessed.warnings[0]
    assert "--encoding" not in str([told.notes, told.warnings])


def test_a_guess_that_touches_only_headings_is_a_note_and_part_of_a_refusal():
    table = read(("Höhe;Ergebnis\n" + rows("{x};{y}")).encode("cp1252"))
    assert table.warnings == ()
    assert "gives 'Höhe'" in table.notes[-1]
    with pytest.raises(LanglieError, match=r"line 2.*'Höhe'.*--encoding"):
        read("Höhe;Ergebnis\n5;\n3;0\n6;1\n".encode("cp1252"))


@pytest.mark.parametrize("header", ["level{}outcome\n", ""])
@pytest.mark.parametrize("gap", [",", " ", "\t"])
def test_a_rigs_words_in_any_spelling_among_plain_outcomes(header, gap):
    cells = ["EXPLOSION", "decomposition", "No reaction", "go", "no-go", "burnt out", "no_reaction"]
    text = header.format(gap) + "".join(f"{n}0{gap}{cell}\n" for n, cell in enumerate(cells, 2))
    assert [(trial.go, trial.word) for trial in read(text, words=RIG).trials] == [
        (True, "explosion"),
        (False, "Decomposition"),
        (False, "no reaction"),
        (True, ""),
        (False, ""),
        (True, "burnt out"),
        (False, "no reaction"),
    ]


def test_the_rig_overrules_the_usual_meaning_and_go_does_not_overrule_the_rig():
    text = "level,outcome\n5,explosion\n3,reaction\n2,none\n"
    words = {"explosion": True, "reaction": False, "none": False}
    assert pairs(text, words=words) == [(5, True), (3, False), (2, False)]
    with pytest.raises(LanglieError, match="contradicts the rig"):
        read(text, words=words, go=("reaction",))


@pytest.mark.parametrize("go", [(), ("explosion",)])
def test_without_a_rig_decomposition_is_not_guessed(go):
    with pytest.raises(LanglieError, match=r"line 3.*'decomposition'"):
        read("level,outcome\n5,explosion\n4,decomposition\n3,no reaction\n", go=go)


@pytest.mark.parametrize("write", [as_csv, as_xlsx])
def test_words_go_out_and_come_back(write):
    words = [("explosion" if go else "Decomposition") if x < 50 else "" for x, go in CLEAN]
    trials = [Trial(n, *pair, pair[0]).seen_as(words[n - 1]) for n, pair in enumerate(CLEAN, 1)]
    content = write(trial_rows(trials, Rig("N")))
    assert [trial.word for trial in read(content, words=RIG).trials] == words
    plain = read(content)
    assert [(t.level, t.go, t.word) for t in plain.trials] == [(*pair, "") for pair in CLEAN]
    assert plain.warnings == ()
    with pytest.raises(LanglieError, match=r"(line|row) 3, 'observed'.*is a go on this rig"):
        read(content, words={"decomposition": True})


def test_the_column_of_words_comes_last_and_only_when_needed():
    trial, columns = Trial(1, 5.0, True), "trial,level,outcome,suggested,time,note"
    assert as_csv(trial_rows([trial], Rig())) == f"{columns}\n1,5.0,go,,,\n"
    assert (
        as_csv(trial_rows([trial.seen_as("=bang")], Rig()))
        == f"{columns},observed\n1,5.0,go,,,,'=bang\n"
    )


def test_a_trial_knows_its_line():
    table = read("dose,tested,goes\n2,50,44\n\n0,49,0\n")
    assert [table.place(number) for number in (1, 50, 51)] == ["line 2", "line 2", "line 4"]
    assert Table("data", table.trials, "", True, []).place(51) == "trial 51"


@pytest.mark.parametrize(
    ("page", "note"), [("koi8-r", "трещина"), ("cp866", "хлопок"), ("cp1252", "però già")]
)
def test_a_note_that_is_guessed_wrongly_is_shown_and_can_be_put_right(page, note):
    content = f"level;outcome;note\n5;1;{note}\n3;0\n".encode(page)
    guessed = read(content)
    assert guessed.trials[0].note in guessed.warnings[0]
    assert "--encoding" in " ".join(guessed.warnings)
    assert read(content, encoding=page).trials[0].note == note


EMPHASES = ["**{}**", "*{}*", "__{}__", "_{}_", "***{}***", "**_{}_**", "`{}`", "<b>{}</b>"]


@pytest.mark.parametrize("marks", EMPHASES)
@pytest.mark.parametrize("gap", [" | ", ",", "  ", " "])
def test_emphasis_is_read_through(marks, gap):
    cells = [["Load (N)", "Fires", "Tested"], [80, 1, 3], [120, 2, 2], ["Total:", 3, 5]]
    table = read("".join(gap.join(map(marks.format, row)) + "\n" for row in cells))
    found = [(trial.level, trial.go) for trial in table.trials]
    assert found == [(80, True), (80, False), (80, False), (120, True), (120, True)]
    assert (table.unit, table.warnings) == ("N", ())


@pytest.mark.parametrize("total", ["**Sum,1,1**", "** Total **,1,1", "**Grand total**:,1,1"])
def test_emphasis_on_part_of_a_cell_or_across_cells(total):
    table = read(f"**Gap** (mm),Go,No go\n**4** mm,1,0\n6,0,1\n{total}\n")
    assert ([trial.level for trial in table.trials], table.unit) == ([4, 6], "mm")


def test_marks_that_are_no_emphasis_and_those_in_notes_are_kept():
    table = read("drop_height_cm,Fires,No fires,note\n5,*,,a *loud* one\n3,,*,_\n")
    assert [(t.go, t.note) for t in table.trials] == [(True, "a *loud* one"), (False, "_")]
    assert table.unit == "cm"
    with pytest.raises(LanglieError, match="is not a level"):
        read("level,result\n5,go\n4*,go\n3,no-go\n")
