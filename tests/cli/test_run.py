"""`run` and the questions, on a pseudo-terminal."""

import os
import re
import signal
import sys
import time
from pathlib import Path

import pytest

pexpect = pytest.importorskip("pexpect")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


class Terminal:
    def __init__(self, line, **env):
        env = os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "utf-8"} | env
        arguments = ["-m", "langlie_cli", *line.split()]
        self.child = pexpect.spawn(
            sys.executable, arguments, env=env, encoding="utf-8", timeout=60, dimensions=(24, 80)
        )
        self.child.delaybeforesend = None

    def wait(self, words="\n> "):
        self.child.expect_exact(words)
        return self.child.before

    def type(self, line, then="\n> "):
        self.child.sendline(line)
        return self.wait(then)

    def end(self):
        rest = self.wait(pexpect.EOF)
        self.child.close()
        assert "Traceback" not in rest
        return self.child.exitstatus, rest


def test_a_whole_session(lot):
    terminal = Terminal("run")
    assert "SET 50.0 cm" in terminal.wait()
    assert "Trial 1: GO at 50.0 cm" in terminal.type("g")
    for nothing in ("", "gg", "good", "no idea", "g 1,250", "u 3", "c later"):
        assert "Nothing was stored" in terminal.type(nothing)
    terminal.type("no go 30,5 cm # damp")
    terminal.type("g 425", "[y/N]")
    terminal.type("")
    terminal.type("N")
    assert "Undone" in terminal.type("u")
    terminal.type("g")
    terminal.type("v", "void?")
    terminal.type("jammed")
    terminal.type("a 1 n 51", "Why?")
    terminal.type("misheard")
    terminal.type("note [red]smoke")
    terminal.type("high 99")
    assert "amend trial 3" in terminal.type("?")
    terminal.type("c", "Sample, for the report")
    terminal.type("RDX", "Operator, for the report")
    terminal.child.sendline("")
    code, report = terminal.end()
    assert (code, "Every trial was a no-go" in report) == (0, True)
    assert lot.trials() == [(1, 51, "no-go"), (2, 30.5, "no-go")]
    status = lot.json("status")
    assert (status["trials"][1]["note"], status["settings"]["high"]) == ("damp", 99)
    assert status["voided"][0]["note"] == "[red]smoke"
    assert status["voided"][0]["reason"] == "jammed"


@pytest.mark.parametrize("command", ["close", "run"])
def test_closing_ends_on_the_whole_box(lot, command):
    lot("edit --sample RDX --operator Ann --require 'median at least 20'")
    lot.follow(20, 42, 5)
    terminal = Terminal(command, NO_COLOR="1")
    if command == "run":
        terminal.wait()
        terminal.child.sendline("c")
    code, said = terminal.end()
    before, _, box = said.rpartition("┌")
    assert (code, "Saved revision 1" in before) == (0, True)
    assert "median at least 20" in box
    assert (box.count("\n") < 24, "└" in box.splitlines()[-1]) == (True, True)


@pytest.mark.parametrize("way", ["quit", "interrupt", "end of input", "hang up"])
def test_leaving_loses_nothing_and_adds_nothing(lot, way):
    terminal = Terminal("run")
    terminal.wait()
    terminal.type("g")
    terminal.child.send(
        {"quit": "q\n", "interrupt": "n\x03", "end of input": "n\x04\x04"}.get(way, "n")
    )
    if way == "hang up":
        terminal.child.close()
    else:
        code, rest = terminal.end()
        assert (code, "is saved, with 1 trial" in rest) == (0, True)
    assert lot.trials() == [(1, 50, "go")]


def test_a_trial_recorded_elsewhere_is_not_recorded_twice(lot):
    terminal = Terminal("run")
    terminal.wait()
    lot("record no-go")
    screen = terminal.type("g")
    assert "another terminal" in screen
    assert "SET 70.0 cm" in screen
    terminal.type("g")
    assert lot.trials() == [(1, 50, "no-go"), (2, 70, "go")]
    lot("close")
    terminal.child.sendline("g")
    code, rest = terminal.end()
    assert (code, "NOT stored" in rest) == (1, True)


@pytest.mark.parametrize(
    ("rig", "answers", "first", "keys", "result"),
    [
        (
            "1",
            ["", "limiting >= 80", "PETN", "Ann", "21 °C, 45 %"],
            "SET 360 N: weight 9, notch VI",
            "eendnnnn",
            "Clear level: 160 N",
        ),
        (
            "2",
            ["", "", "RDX", "Ann", "21 45"],
            "SET 10 J: 5 kg from 20 cm",
            "ennnnnn",
            "Clear level: 7.5 J",
        ),
        (
            "3",
            ["", "2.5", "", "HMX", "Ann", ""],
            "SET 36 cm (8.83 J)",
            "nggngnnggnngngggnnngnnggn",
            "With the 2.5 kg mass",
        ),
    ],
)
def test_each_preset_from_the_questions_to_the_report(lab, rig, answers, first, keys, result):
    terminal = Terminal("run")
    terminal.wait("Which rig?")
    for answer in (rig, *answers):
        terminal.child.sendline(answer)
    terminal.wait("Enter to start")
    screens = [terminal.type(key) for key in ("", *keys)]
    assert first in screens[0]
    assert "DONE" in screens[-1]
    assert "DONE" not in screens[-2]
    for screen in screens:
        lines = re.sub(r"\x1b\[[\d;]*m", "", screen.rpartition("\x1b[H")[2]).splitlines()
        assert len(lines) < 24
        assert max(map(len, lines)) <= 80
        assert "Sample: " in screen
    terminal.child.sendline("c")
    code, report = terminal.end()
    assert (code, result in report) == (0, True)
    assert len(lab.trials()) == len(keys)
    assert len(list(Path("sessions").glob("*.report.pdf"))) == 1


def test_new_asks_only_for_what_is_missing(lab):
    terminal = Terminal("new lot --low 10")
    terminal.wait("Upper limit")
    assert "must be below" in terminal.type("5", "Upper limit")
    terminal.child.sendline("90")
    assert terminal.end()[0] == 0
    assert lab.json("next")["level"] == 50


def test_record_asks_about_a_level_outside_the_limits(lot):
    for answer, code in (("", 1), ("y", 0)):
        terminal = Terminal("record go --at 95", NO_COLOR="1")
        terminal.wait("[y/N]")
        terminal.child.sendline(answer)
        status, rest = terminal.end()
        assert (status, "\x1b" in rest) == (code, False)
    assert lot.trials() == [(1, 95, "go")]


def test_piped_entries_stop_at_the_first_that_is_refused(lot):
    lot("run", stdin="g\nn\nwhat\ng\n", code=1)
    assert len(lot.trials()) == 2


def test_long_work_shows_a_bar_and_stops_cleanly(lab):
    terminal = Terminal("simulate --mu 0 --sigma 1 --design neyer --runs 5000000 --cores 2")
    terminal.wait("Simulating Neyer")
    group = terminal.child.pid
    terminal.child.sendintr()
    code, rest = terminal.end()
    assert (code, "Stopped" in rest) == (130, True)
    time.sleep(0.2)
    with pytest.raises(ProcessLookupError):
        os.killpg(group, signal.SIGCONT)
