"""What a technician reads after the last shot, and what is typed out of habit at a prompt."""

import pytest


@pytest.mark.parametrize("outcomes", ["gn" * 10, "gnggnnnggnngngggnngg"])
def test_after_the_last_shot_done_comes_before_any_level(lot, outcomes):
    lot.record(outcomes[:-1])
    for said in (
        lot(f"record {outcomes[-1]}").stdout.splitlines()[1:],
        lot("next").stdout.splitlines(),
    ):
        assert said[0] == "lot · DONE, with 20 trials. `langlie close` writes its report."
        assert said[1].startswith("Only if you go on: trial 21 (past the 20 planned) · set ")
    assert (lot.json("next")["trial"], lot.json("next")["complete"]) == (21, True)


@pytest.mark.parametrize("command", ["next", "status", "run"])
def test_one_who_can_stop_is_not_told_to_move_a_limit(lab, command):
    lab("new lot --low 30 --high 60 --resolution 0.1 --trials 20 --require 'median at least 20'")
    lab.record("ggggggngggggggggggg")
    assert "limits --low" in lab(command, stdin="").output
    lab.record("g")
    said = " ".join(lab(command, stdin="").output.split())
    assert "you can stop" in said and "limits --low" not in said


def test_none_drops_a_requirement_that_was_inherited(lab, answer):
    lab("new lot --rig bam-friction --sample A --operator B --require 'limiting at least 80'")
    lab.close()
    said = answer("new reference", "", "", "8", "none", "")
    assert ", or none [limiting at least 80]" in said
    assert lab.json("status reference")["settings"]["require"] == []


def test_options_at_the_prompt_are_never_stored_as_text(lot):
    lot.record("gng")
    lot("run", stdin='note "smoke" --trial 1\noperator Bo Lind --from-trial 2\nnote a -5 C day\n')
    trials = lot.json("export")["trials"]
    assert [x["note"] for x in trials] == ["smoke", "", "a -5 C day"]
    assert [x["operator"] for x in trials] == ["", "Bo Lind", "Bo Lind"]
    for line in ("v 3 jammed --restore", "s peg broke --at 40", "operator Bo --form-trial 2"):
        events = len(lot.json("log")["events"])
        lot("run", stdin=f"{line}\n", code=1)
        assert len(lot.json("log")["events"]) == events


@pytest.mark.parametrize(
    "typed", ["langlie next", "undo", "record no-go", "void 2", "a 2 n", "close"]
)
@pytest.mark.parametrize("reason", ["operator error", "void, as it jammed", "low battery"])
def test_a_command_is_no_reason(lot, answer, typed, reason):
    lot.record("gn")
    assert "looks like an outcome or a command" in answer("void 1", typed, reason)
    assert lot.json("status")["voided"][0]["reason"] == reason


@pytest.mark.parametrize(
    ("options", "stored"),
    [
        ("--rig bam-friction", "limiting load at least 80"),
        ("--rig type-12", "h50 at least 80"),
        ("--low 10 --high 90", "median at least 80"),
    ],
)
def test_a_bare_comparison_is_about_the_test_s_own_result(lab, options, stored):
    lab(f"new lot {options} --require 'at least 80'")
    assert lab.json("status")["settings"]["require"][0].casefold() == stored
    lab("edit --require 'at least 60'")
    assert lab.json("status")["settings"]["require"][0].casefold() == stored.replace("80", "60")
    lab.refused("new tails --design bayes --low 1 --high 9 --target 0.99 --require 'at least 8'")
