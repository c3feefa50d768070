"""Page 1 gives what was asked, with no number or advice that the trials do not support."""

import re

import pytest
from report_samples import box

V50 = "--unit m/s --resolution 1 --trials 20 --require 'V50 at least 820'"
NEYER = "--design neyer --low 750 --high 950 --sigma-guess 15"
LANGLIE = "--low 10 --high 90 --unit cm --resolution 0.5 --trials 20"


def pages(lab, line="report"):
    return lab.text(line).split("Estimates and their methods")


def test_a_steep_v50_hears_the_cause_and_then_what_simulation_finds(lab):
    lab(f"new lot --low 800 --high 900 {V50}")
    lab.follow(20, 850, 12, seed=2)
    advice = lab.json("report")["advice"]
    assert advice.startswith("These trials cannot rule out a very wide spread, and no bound")
    more, chances = map(int, re.search(r"Up to (\d+) more .* about (\d) chances", advice).groups())
    plan = lab.json("plan --like lot")
    (chance,) = (row["chance"]["value"] for row in plan["going_on"] if row["more"] == more)
    assert more > 20 and chances / 10 == pytest.approx(chance, abs=0.2)
    assert "widen" not in advice + plan["recommendation"]


def test_tails_appear_only_if_they_or_nothing_else_was_asked_for(lab):
    lab(f"new lot {NEYER} {V50}")
    lab.follow(20, 850, 12, seed=1)
    assert not re.search(
        "(?i)-fire|duds|% point|other models|most cautious|calibrat|median", lab.text("report")
    )
    report = lab.json("report")
    assert (report["bounds"], len(report["quantiles"]), report["calibration"]) == ([], 1, None)
    first, second = pages(lab, "report --all-fire 0.99")
    assert "All-fire level (99%) =" in first and "No-fire" not in first + second
    assert (
        "most cautious" not in first and "most cautious of four shapes of curve: all-fire" in second
    )
    lab("edit --require none")
    assert "No-fire level (0.1%) =" in pages(lab, "report --interval bayes")[0]


@pytest.mark.parametrize(
    "options", ["", "--all-fire 0.99", "--require 'H90 < 90 if sigma is at most 9'"]
)
def test_sigma_has_its_interval_and_its_bound_takes_one_sentence(lab, options):
    lab(f"new lot {LANGLIE} --require 'median at least 20'")
    lab.follow(20, 42, 10, seed=3)
    said = box(lab, f"report {options}")
    assert re.search(r"Spread \(sigma\) = [\d.]+ cm; 95% interval [\d.]+ to [\d.]+ cm", said)
    assert "*" not in said
    assert lab.text(f"report {options}").count("sigma of up to") == 1


def test_a_rough_estimate_has_few_digits(lab):
    lab("new lot --rig type-12 --require 'H50 at least 12'")
    lab.follow(25, 16, 1, seed=1)
    assert "H50 about 15.9 cm 95% interval 15.1 to 17.3 cm" in box(lab, "report")


def test_a_required_tail_s_estimate_is_given_on_page_2_if_asked_for(lab):
    lab(f"new lot {LANGLIE} --require 'all-fire 99.9% at most 200'")
    lab.follow(20, 42, 6, seed=1)
    line = "report --quantile 0.999"
    first, second = pages(lab, line)
    said = f"The fit puts the 99.9% point at {lab.json(line)['quantiles'][0]['estimate']:.2f} cm."
    assert said in second.partition("not for quoting")[2]
    assert "99.9% point" not in first and "The fit puts" not in lab.text("report")
