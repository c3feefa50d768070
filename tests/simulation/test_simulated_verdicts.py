import numpy as np
import pytest
from samples import DESIGN_OPTIONS

from langlie_cli.designs.replay import resumed
from langlie_cli.designs.setup import Procedure, Setup, requirements_on
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.simulation.engine import run_tests
from langlie_cli.simulation.truth import Truth
from langlie_cli.simulation.verdicts import verdicts_of
from langlie_cli.verdict.evidence import Evidence
from langlie_cli.verdict.judge import all_met, is_settled, judge
from langlie_cli.verdict.terms import Look, Terms

NEYER = Setup.of("neyer", low=40, high=60, sigma_guess=1)
TAILS = ["all-fire 99.9% at most 62", "no-fire 0.1% at least 38"]


@pytest.mark.parametrize(
    ("setup", "texts"),
    [
        (NEYER, TAILS),
        (NEYER, TAILS[:1]),
        (NEYER, [TAILS[0], "median at least 45"]),
        (NEYER, [f"{text} if sigma is at most 0.8" for text in TAILS]),
        (Setup.of(low=35, high=65), ["all-fire 90% at most 58"]),  # some have one outcome
        (Setup.of("fixed", ladder=(55,), each=40), ["all-fire 90% at most 55"]),
    ],
)
def test_to_try_the_hardest_curves_first_changes_no_verdict(setup, texts):
    medians = np.linspace(25, 75, 160)
    strengths = Truth(0, 1).strengths((3,), 30, medians.size)
    rule = run_tests(Procedure(setup), Curve(medians, 0.0, 1.0), strengths)
    terms = Terms(requirements_on(setup.rig, texts), Look.PLANNED, any_curve=True)
    tests = np.arange(1, medians.size, 2)
    evidence = Evidence.of_simulated(rule, tests)
    rulings, verdicts = judge(terms, evidence), verdicts_of(terms, rule, tests)
    assert verdicts.met.any() and verdicts.not_met.any()
    assert (verdicts.met == all_met(rulings)).all()
    assert (verdicts.not_met == np.any([one.not_met for one in rulings], axis=0)).all()
    assert (verdicts.settled == is_settled(terms, evidence, rulings, rule, False)).all()


@pytest.mark.parametrize("design", DESIGN_OPTIONS)
def test_some_tests_of_a_batch_resume_where_they_stood(design):
    setup = Setup.of(design, **DESIGN_OPTIONS[design])
    rule = Truth(48, 6).run(setup, (0,), 18, 12)
    some = resumed(Procedure(setup), rule.levels[:, :5], rule.goes[:, :5], 19)
    assert some.propose().suggested.tolist() == rule.propose().suggested[:5].tolist()
