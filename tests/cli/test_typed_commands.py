"""Commands typed at the prompt of `run`."""

import re

import pytest


def run(lab, *lines, code=0):
    return lab("run lot", stdin="".join(f"{line}\n" for line in lines), code=code)


@pytest.mark.parametrize("start", ["langlie ", ""])
def test_run_takes_its_own_advice(lot, start):
    lot("new other --like lot")
    screen = " ".join(run(lot, *"g" * 8).stdout.split())
    advice = re.findall(r"`langlie (limits [^`]*)`", screen)[-1]
    assert "low 5.0 cm" in run(lot, start + advice.replace("LEVEL", "5"), "n").stdout
    assert lot.trials("lot")[-1][1] < 10
    assert lot.json("status other")["settings"]["low"] == 10


def test_every_kind_of_advice_works(lot):
    run(
        lot,
        "g",
        "record no-go --operator O'Neil",
        'void 1 --reason "it\'s damp"',
        "langlie void 1 --restore",
        "edit --require 'median at least 5'",
        r"langlie note C:\rig",
        "note gave --force a thought",
        "langlie status",
        "langlie g",
        "langlie undo",
    )
    status = lot.json("status")
    assert lot.trials() == [(1, 50, "go"), (2, 30, "no-go")]
    assert status["settings"]["require"] == ["median at least 5"]
    log = lot.text("log")
    for words in ("is O'Neil", "(it's damp)", r"C:\rig", "gave --force a thought"):
        assert words in log


@pytest.mark.parametrize("line", ["langlie close", "close lot", "close --confidence 0.9"])
def test_closing_issues_one_report(lot, line):
    run(lot, "g", "n", line)
    assert len(lot.json("log")["revisions"]) == 1


@pytest.mark.parametrize(
    "line", ["limits --low LEVEL", "limits --lwo 3", "langlie new b", 'limits --reason "x']
)
def test_a_script_stops_at_a_command_that_fails(lot, line):
    run(lot, line, "g", code=1)
    assert lot.trials() == []
