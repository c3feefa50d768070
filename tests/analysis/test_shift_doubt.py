import re
from pathlib import Path

import numpy as np
import pytest

from langlie_cli.fitting.links import LINKS

NEW = "new lot --low 10 --high 100 --unit cm --resolution 0.5"
QUICK = "--interval bayes"


def doubts(lab, line):
    return [text for text in lab.json(f"{line} {QUICK}")["alerts"] if "shift" in text]


def shifted(lab, options="", before=62, after=35):
    lab(f"{NEW} {options}")
    lab.follow(20, before, 3)
    lab.follow(20, after, 3, seed=1)


def table_of(lab, key=None):
    """The session's trials, with no trial numbers, sorted if a key is given."""
    trials = [trial[1:] for trial in lab.trials()]
    return lab.table(*zip(*(sorted(trials, key=key) if key else trials), strict=True))


@pytest.mark.parametrize(
    "options", ["--log", "--decreasing", "--log --decreasing", *(f"--model {x}" for x in LINKS)]
)
def test_a_shift_is_told_with_its_trial_and_both_medians(lab, options):
    shifted(lab, options)
    (doubt,) = doubts(lab, "report")
    said = re.search(
        r"trial (\d+): the median was about (\d+) cm before it, and about (\d+) cm", doubt
    )
    assert [*map(int, said.groups())] == pytest.approx([21, 62, 35], abs=4)


def test_a_steady_run_raises_no_doubt(lab):
    shifted(lab, before=50, after=50)
    assert not doubts(lab, "report")


def test_the_trial_is_named_by_its_number_whatever_was_voided(lab):
    shifted(lab)
    before = doubts(lab, "report")[0].partition(":")[0]
    lab("void 2 --reason wet")
    assert doubts(lab, "report")[0].partition(":")[0] == before


@pytest.mark.parametrize(
    ("options", "after", "words"),
    [
        ("", -50, "probably below 10.0 cm from then on"),
        ("", 200, "probably above 100.0 cm from then on"),
        ("--decreasing", -50, "probably below 10.0 cm from then on"),
        ("--log --decreasing", 200, "probably above 99.5 cm from then on"),
    ],
)
def test_a_median_that_was_not_found_gets_no_number(lab, options, after, words):
    shifted(lab, options, after=after)
    (doubt,) = doubts(lab, "report")
    assert words in doubt


def test_a_table_in_order_gets_the_doubt_and_the_same_verdict_as_when_sorted(lab):
    shifted(lab)
    line = f"--unit cm --require 'median at least 20' {QUICK}"
    in_order = lab.json(f"analyze {table_of(lab)} {line}")
    by_level = lab.json(f"analyze {table_of(lab, lambda trial: trial[0])} {line}")
    assert ["shift" in text for text in in_order["alerts"]] == [True]
    assert not by_level["alerts"]
    assert in_order["verdict"] == by_level["verdict"] == "met"


@pytest.mark.parametrize(
    "key", [lambda x: x, lambda x: (-x[0], x[1]), lambda x: x[1], lambda x: (x[1], -x[0])]
)
def test_a_sorted_table_is_not_checked(lab, key):
    shifted(lab)
    assert not doubts(lab, f"analyze {table_of(lab, key)}")


def test_trials_that_go_level_by_level_are_not_checked(lab):
    levels, goes = np.repeat([50, 30, 60, 40], 20).tolist(), [10, 1, 19, 18]
    outcomes = [int(shot < count) for count in goes for shot in range(20)]
    assert not doubts(lab, f"analyze {lab.table(levels, outcomes)}")


def test_tallies_and_pools_are_not_checked(lab):
    Path("tally.csv").write_text(
        "level,goes,trials\n40,1,10\n60,5,10\n70,9,10\n30,5,10\n40,9,10\n20,1,10\n"
    )
    assert not doubts(lab, "analyze tally.csv")
    for name, median in (("a", 62), ("b", 35)):
        lab(NEW.replace("lot", name))
        lab.follow(20, median, 3, name)
    assert not doubts(lab, "analyze a b")


def test_one_run_of_goes_and_one_of_no_goes_is_checked_if_the_design_gave_the_levels(lab):
    lab("new lot --design bruceton --start 50 --step 2 --unit cm")
    lab.record("g" * 12 + "n" * 20)
    (doubt,) = doubts(lab, "report")
    assert "trial 13: the median was probably below 28 cm before it, and probably above 64" in doubt


def test_a_shift_is_not_told_again_as_a_lack_of_fit(lab):
    lab("new lot --design bruceton --start 50 --step 2 --unit cm")
    lab.record("nnnggnngngnggnnggggggnggnngngn")
    in_order = lab.json(f"report {QUICK}")["warnings"]
    by_level = lab.json(f"analyze {table_of(lab, lambda trial: trial[0])} {QUICK}")["warnings"]
    for warnings, told, untold in (
        (in_order, "shift", "Lack of fit"),
        (by_level, "Lack of fit", "shift"),
    ):
        assert told in " ".join(warnings)
        assert untold not in " ".join(warnings)
