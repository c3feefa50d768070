"""A second operator, and what the operator is not to be blamed for."""

import csv
from pathlib import Path

import pytest


@pytest.fixture
def shift(lot):
    lot("edit --operator Okafor")
    lot.record("gnggnngngn")
    return lot


def operator_line(lab):
    return next(x for x in lab("report").stdout.splitlines() if x.startswith("Operator")).strip()


def test_each_operator_is_credited_with_their_own_shots(shift):
    assert "From trial 11 on, the operator is Lind" in shift("record go --operator Lind").stdout
    assert "the operator is" not in shift("record no-go --operator Lind").stdout
    assert shift.json("record go")["operator"] == "Lind"
    shift.record("nggnngn")
    assert operator_line(shift).endswith("Okafor (1–10), Lind (11–20)")
    shift("record go --operator Okafor")
    assert operator_line(shift).endswith("Okafor (1–10, 21), Lind (11–20)")
    shift("edit --sample RDX")
    shift("close")
    assert shift.json("summary")["tests"][0]["operator"] == "Okafor (1–10, 21), Lind (11–20)"


def test_undoing_a_wrong_key_keeps_the_new_operator(shift):
    shift("record go --operator Lind")
    shift("undo")
    assert operator_line(shift).endswith(" Okafor")
    assert shift.json("record no-go")["operator"] == "Lind"
    shift("undo")
    shift("undo")
    assert shift.json("record no-go")["operator"] == "Okafor"


def test_a_refused_shot_changes_no_operator(shift):
    assert "is due" in shift.refused("record go --operator Lind --trial 3")
    assert "empty" in shift.refused("record go --operator ' '", code=2)


def test_the_operator_of_the_first_shot_is_the_session_s(lot):
    lot("record go --operator Lind")
    assert lot.json("status")["settings"]["operator"] == "Lind"


def test_edit_is_a_correction_and_points_to_the_handover(shift):
    said = shift("edit --operator Lind").stderr
    assert "credits trials 1–10 to Lind" in said
    assert "record OUTCOME --operator" in said
    shift("undo")
    shift.close()
    for name in ("Lnid", "Lind"):
        shift(f"edit --operator {name} --from-trial 7")
    assert operator_line(shift).endswith("Okafor (1–6), Lind (7–10)")
    assert "already" in shift.refused("edit --operator Lind --from-trial 8")
    assert "no trial 11" in shift.refused("edit --operator Ann --from-trial 11")
    assert "goes with" in shift.refused("edit --sample X --from-trial 3", code=2)


def test_run_takes_a_new_operator(shift):
    assert "Operator: Lind" in shift("run", stdin="operator Lind\ng\n").stdout
    assert operator_line(shift).endswith("Okafor (1–10), Lind (11)")


def test_an_export_keeps_who_fired_and_is_still_one_test(shift):
    assert "operator" not in shift("export").stdout
    shift("record go --operator Lind")
    shift.record("nggnngn")
    shift("export out.csv")
    rows = csv.DictReader(Path("out.csv").read_text(encoding="utf-8").splitlines())
    fired = ["Okafor"] * 10 + ["Lind"] * 8
    assert [row["rig operator"] for row in rows] == fired
    assert [trial["operator"] for trial in shift.json("export")["trials"]] == fired
    assert shift.json("analyze out.csv")["alerts"] == []


@pytest.mark.parametrize("correction", ["amend 4 no-go", "void 4 --reason damp"])
def test_shots_fired_as_asked_are_no_departures_by_the_operator(shift, correction):
    shift("record go --at 77")
    shift(correction)
    report = shift.json("report")
    assert {5, 11} <= {*report["departures"]}
    blamed = [text for text in report["warnings"] if "departed from" in text]
    assert [text.endswith(": trial 11.") for text in blamed] == [True]
    assert any("followed the rule in trials 5" in text for text in report["warnings"])
