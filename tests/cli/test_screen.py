"""What the screen says during a test."""


def test_a_change_of_mass_is_hard_to_miss(lab):
    lab("new lot --rig bam-fallhammer")
    said = [lab("record explosion").stdout for _ in range(3)]
    assert ["CHANGE THE MASS from 5 kg to 1 kg" in x for x in said] == [False, True, False]


def test_a_planned_bruceton_is_left_to_its_plan(lab):
    lab("new lot --rig type-12")
    for outcome in "gn" * 12:
        lab(f"record {outcome}")
        status = lab.json("status")
        assert "stop" not in status["progress"]["advice"].lower()
        assert not status["next"]["warnings"]


def test_help_ends_on_how_to_start(lab):
    assert "langlie run" in lab("--help").stdout.rstrip().splitlines()[-1]


def test_an_entry_is_no_reason_and_an_unsettled_test_is_not_closed_unasked(lab, answer):
    lab("new lot --rig type-12 --require 'H50 > 20'")
    said = answer("run", "g", "u", "n 29", "no-go at 29", "wrong key", "c", "n", code=1)
    assert (said.count("looks like an outcome"), lab.json("status")["state"]) == (2, "open")


def test_a_settled_test_is_not_told_to_move_its_limit(lab):
    lab("new lot --low 10 --high 30 --resolution 0.5 --trials 12 --require", "median >= 25")
    lab.record("n" * 12)
    said = lab("next").stderr
    assert "is settled" in said
    assert "limits --high" not in said
