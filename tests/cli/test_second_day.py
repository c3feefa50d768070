"""A test that goes on the next morning."""

from datetime import timedelta

import pytest

from langlie_cli.session import days, entries, schema

DAY_1 = (
    "--rig type-12 --sample RDX --operator Okafor --meta 'temperature=21 °C' --meta humidity=45%"
)


@pytest.fixture
def morning(lab, monkeypatch):
    lab(f"new lot {DAY_1}")
    lab.record("gnggn")
    for module in (days, entries):
        monkeypatch.setattr(module, "now", lambda: schema.now() + timedelta(days=1))
    return lab


def test_run_asks_once_and_keeps_each_days_operator_and_conditions(morning, answer):
    said = answer("run", "g", "", "Lind", "23, 50, B", "g", "n", "q")
    assert "Operator [Okafor]" in said and "looks like an outcome" in said
    answer("run", "g", "q")
    page = morning.text("close")
    for words in ("Okafor (1–5), Lind (6–8)", "21 °C (1–5), 23 °C (6–8)", "45% (1–5), 50 % (6–8)"):
        assert words in page
    assert "23 °C (6–8)" in morning.json("summary")["tests"][0]["conditions"]["temperature"]


def test_conditions_that_are_skipped_are_not_yesterdays(morning, answer):
    answer("run", "", "", "g", "q")
    page = morning.text("report")
    assert "Operator Okafor " in page and "21 °C (1–5), not given (6)" in page


def test_a_script_is_not_asked(morning):
    morning("run", stdin="g\nq\n")
    assert len(morning.trials()) == 6


def test_edit_keeps_the_first_days_conditions_and_their_unit(morning):
    edited = morning("edit --meta Temperature=23")
    assert (
        "From trial 6 on: temperature 23 °C" in edited.stdout and "--from-trial 1" in edited.stderr
    )
    morning.record("gn")
    morning.close()
    morning("edit lot --meta temperature=24")
    morning("edit lot --meta temperature=20 --from-trial 1")
    assert "20 °C (1–5), 24 °C (6–7)" in morning.text("report")
    assert "has no trial 9" in morning.refused("edit lot --meta temperature=1 --from-trial 9")


def test_on_one_day_edit_corrects_the_whole_test(lab):
    lab(f"new lot {DAY_1}")
    lab.record("gn")
    lab("edit --meta temperature=22")
    assert lab.json("status")["settings"]["meta"]["temperature"] == "22 °C"


def test_a_command_typed_at_a_question_of_close_is_not_stored(lot, answer):
    lot.record("gn")
    answer("close", "RDX", "langlie undo", "", "Ann")
    assert lot.json("status")["settings"]["operator"] == "Ann"
