"""The options of the commands, and the questions that stand in for them at a terminal."""

from pathlib import Path

import pytest
from table_samples import STAIRS, rows

UNCLEAR = "Sa,Height after test,Befund\n" + rows("{x},{mass},{y}", "Bruch", "heil", trials=STAIRS)


@pytest.fixture
def unclear(lot):
    Path("t.csv").write_text(UNCLEAR)
    return lot


@pytest.fixture
def terminal(unclear, monkeypatch):
    monkeypatch.setattr("langlie_cli.cli.shared.console.can_ask", lambda: True)
    return unclear


def test_answers_settle_the_table_and_are_given_back_as_options(terminal):
    said = terminal("import t.csv", stdin="\n7\n1\n1\n").stderr
    assert "1) --level-column Sa\n     50, 45, 40, 45, ..." in said
    assert "add --level-column Sa --go Bruch" in said
    assert [(level, outcome == "go") for _, level, outcome in terminal.trials()] == STAIRS


@pytest.mark.parametrize(("file", "typed"), [("t.csv", "q\n"), ("t.csv", ""), ("-", UNCLEAR)])
def test_nothing_is_stored_without_an_answer(terminal, file, typed):
    said = terminal(f"import {file}", stdin=typed, code=1).stderr
    assert ("1) " in said) == (file != "-")
    assert terminal.trials() == []


def test_off_a_terminal_it_is_refused_with_the_option(unclear):
    assert "Use --level-column Sa for 50, 45" in unclear.refused("import t.csv")


def test_what_a_script_is_warned_of_a_terminal_is_asked(lot, monkeypatch):
    Path("t.csv").write_text("Height,E,Result\n" + rows("{x},{x}.5,{y}", trials=STAIRS))
    assert "--level-column E" in lot.json("import t.csv --dry-run")["warnings"][0]
    monkeypatch.setattr("langlie_cli.cli.shared.console.can_ask", lambda: True)
    said = lot("import t.csv", stdin="2\n").stderr
    assert "add --level-column E" in said
    assert lot.trials()[0] == (1, 50.5, "go")


def test_repeated_options(lot):
    Path("t.csv").write_text("lot,level,result\nA,50,a\nB,9,b\nC,30,c\nA,40,b\n")
    lot("import t.csv --where lot=A --where lot=C --go a --go b --no-go c")
    assert lot.trials() == [(1, 50, "go"), (2, 30, "no-go"), (3, 40, "go")]
    assert "COLUMN=VALUE" in lot.refused("import t.csv --where A", code=2)
    assert "same column" in lot.refused("import t.csv --level-column 2 --count-column level")
