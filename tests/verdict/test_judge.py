"""The judge, held to docs/methods.md by calculations that share no code with it."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from langlie_cli.analysis.decisions import (
    decisions,
    is_test_settled,
    verdict_of,
)
from langlie_cli.analysis.options import AnalysisOptions, ReportSpec
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.designs.result import Moments, Result, Span
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import Procedure, Setup, stored_requirement
from langlie_cli.fitting.likelihood import Solver, fit
from langlie_cli.session import entries
from langlie_cli.session.planned_look import is_look_spent, look_at, planned_trials
from langlie_cli.session.schema import Settings
from langlie_cli.session.state import Seen, Session, Trial
from langlie_cli.session.store import Store
from langlie_cli.verdict.evidence import Assumption, Evidence
from langlie_cli.verdict.judge import Obstacle, all_met, is_settled, judge, judged_limit, moments_of
from langlie_cli.verdict.limit import JudgedLimit
from langlie_cli.verdict.terms import Look, Terms, Verdict

MET, NOT_MET, NOT_SHOWN = Verdict
RISING, FALLING = Rig(), Rig(decreasing=True)
LEVELS = np.array([50, 30, 40, 45, 38, 44, 52, 47, 36, 41, 55, 43, 39, 46, 33, 49], float)
GOES = np.array([x == "g" for x in "gnngnngnnggnngng"])

# Each model's G, its inverse, and its σ for much the same curve.
LN2 = np.log(2)
MODELS = {
    "probit": (special.ndtr, special.ndtri, 1),
    "logit": (special.expit, special.logit, 0.55),
    "cloglog": (
        lambda z: -np.expm1(-LN2 * np.exp(z)),
        lambda p: np.log(-np.log1p(-p) / LN2),
        0.85,
    ),
    "loglog": (lambda z: np.exp(-LN2 * np.exp(-z)), lambda p: -np.log(-np.log(p) / LN2), 0.85),
}


@functools.cache
def posterior_grid(model, stated_sigma=None):
    """The μ, σ and posterior mass of each cell of a plain grid, for LEVELS and GOES."""
    cdf, _, scale = MODELS[model]
    span, centre = np.ptp(LEVELS), (LEVELS.min() + LEVELS.max()) / 2
    most = 3 * stated_sigma if stated_sigma else max(span, centre)
    z, sigma = np.meshgrid(
        np.linspace(-4, 4, 900), scale * np.geomspace(span / 100, most, 401)[1::2]
    )
    mu = centre + z * (sigma + 2)
    mass = (sigma + 2) / (1 + sigma / (2 * span * scale))
    for level, go in zip(LEVELS, GOES, strict=True):
        chance = cdf(np.clip((level - mu) / sigma, -30, 30))
        mass *= chance if go else 1 - chance
    return mu.ravel(), sigma.ravel(), mass.ravel() / mass.sum()


@functools.cache
def bayes(p, below, model="probit", stated_sigma=None):
    """The level that the p-quantile is below with this chance, under the judging prior."""
    mu, sigma, mass = posterior_grid(model, stated_sigma)
    points = mu + sigma * MODELS[model][1](p)
    order = points.argsort()
    return np.interp(below, mass[order].cumsum(), points[order])


@functools.cache
def likelihood_grid(model, stated_sigma=None):
    """The μ, σ and log-likelihood of each curve on a plain grid, for LEVELS and GOES."""
    cdf, _, scale = MODELS[model]
    z, sigma = np.meshgrid(
        np.linspace(-3, 3, 1500), scale * np.geomspace(0.5, stated_sigma or 200, 900)
    )
    mu, logs = 43 + z * (sigma + 1), 0
    for level, go in zip(LEVELS, GOES, strict=True):
        chance = cdf(np.clip((level - mu) / sigma, -30, 30))
        logs += np.log(np.maximum(chance if go else 1 - chance, 1e-300))
    return mu, sigma, logs


@functools.cache
def likelihood(p, below, model="probit", stated_sigma=None):
    """The farthest p-quantile of the curves that are within z²/2 of the best."""
    mu, sigma, logs = likelihood_grid(model, stated_sigma)
    points = (mu + sigma * MODELS[model][1](p))[logs > logs.max() - special.ndtri(below) ** 2 / 2]
    return points.min() if below < 0.5 else points.max()


def judged(p, below, *curve):
    return (min if below < 0.5 else max)(bayes(p, below, *curve), likelihood(p, below, *curve))


def near(level):
    return pytest.approx(level, abs=0.15)


def evidence_of(levels=LEVELS, goes=GOES, rig=RISING, **details):
    """One test, or with a row of `goes` for each, several."""
    levels, goes = np.broadcast_arrays(np.atleast_2d(levels), np.atleast_2d(goes))
    return Evidence(levels.T.astype(float), goes.T.astype(bool), rig, **details)


def counts(*rows):
    """Levels and outcomes from (level, goes, shots)."""
    levels = np.concatenate([[level] * shots for level, _, shots in rows])
    return levels, np.concatenate([np.arange(shots) < goes for _, goes, shots in rows])


def terms_for(*texts, look=Look.PLANNED, rig=RISING, **options):
    return Terms(tuple(stored_requirement(rig, text) for text in texts), look, **options)


def ruling_on(text, evidence, **options):
    return judge(terms_for(text, rig=evidence.rig, **options), evidence)[0]


def limits_on(text, evidence, **options):
    """The lower and the upper limit that judge the first test."""
    terms = terms_for(text, rig=evidence.rig, **options)
    return tuple(judged_limit(terms, evidence, *terms.requirements, way).level for way in (-1, 1))


def verdicts(evidence, *texts, **options):
    return [ruling_on(text, evidence, **options).verdict() for text in texts]


@pytest.mark.parametrize(
    ("look", "median", "tail"),
    [(Look.PLANNED, 0.05, 0.02), (Look.UNPLANNED, 0.005, 0.002)],
)
def test_the_risk_of_each_look(look, median, tail):
    evidence = evidence_of()
    for text, p, risk in (("median > 1", 0.5, median), ("90% < 99", 0.9, tail)):
        terms = terms_for(text, f"{text} with 99% confidence", look=look)
        usual, own = terms.requirements
        assert (terms.risk(usual), terms.risk(own)) == pytest.approx((median, median / 5))
        assert limits_on(text, evidence, look=look) == near((judged(p, risk), judged(p, 1 - risk)))


@pytest.mark.parametrize("model", MODELS)
def test_met_needs_the_worse_limit_and_not_met_the_better(model):
    low, high = (judged(0.5, below, model) for below in (0.05, 0.95))
    levels = np.array([low - 0.2, low + 0.2, high - 0.2, high + 0.2])
    rising, falling = evidence_of(), evidence_of(85 - LEVELS, rig=FALLING)
    for evidence, asked, words in ((rising, levels, "><"), (falling, 85 - levels, "<>")):
        above, below = (
            verdicts(evidence, *(f"median {word} {x:.2f}" for x in asked), model=model)
            for word in words
        )
        assert above == below[::-1] == [MET, NOT_SHOWN, NOT_SHOWN, NOT_MET]


@pytest.mark.parametrize("rig", [RISING, FALLING], ids=["rising", "falling"])
def test_any_curve_takes_the_most_cautious_limits_of_a_tail_only(rig):
    def placed(levels):
        return 85 - levels if rig.decreasing else levels  # which keeps the middle of the levels

    evidence = evidence_of(placed(LEVELS), rig=rig)
    for p, risk, models in ((0.9, 0.02, MODELS), (0.1, 0.02, MODELS), (0.5, 0.05, ["probit"])):
        ends = [placed(judged(p, below, model)) for below in (risk, 1 - risk) for model in models]
        low, high = min(ends), max(ends)
        assert limits_on(f"{p:.0%} > 0", evidence, any_curve=True) == near((low, high))
        texts = (f"{p:.0%} > {x:.2f}" for x in (low - 0.3, low + 0.3, high - 0.3, high + 0.3))
        found = [ruling_on(text, evidence, any_curve=True) for text in texts]
        assert [x.complies[0] for x in found] == [True, False, False, False]
        assert [x.not_met[0] for x in found] == [False, False, False, True]


@pytest.mark.parametrize("model", ["probit", "logit"])
def test_a_stated_sigma_bounds_the_prior_at_three_times_its_size(model):
    found = limits_on("90% < 99 if sigma is at most 6", evidence_of(), model=model)
    by_hand = judged(0.5, 0.98, model, 6) + 6 * MODELS[model][2] * MODELS[model][1](0.9)
    assert by_hand < judged(0.9, 0.98, model, 6)
    assert found == near([judged(0.9, 0.02, model, 6), by_hand])


@pytest.mark.parametrize("model", ["probit", "logit"])
def test_trials_that_put_sigma_above_its_stated_bound_show_nothing(model):
    """Their σ is about 5."""
    for level, verdict in ((5, MET), (85, NOT_MET)):
        texts = (f"median > {level} if sigma is at most {sigma}" for sigma in (5, 0.8, 1e-6))
        assert verdicts(evidence_of(), *texts, model=model) == [verdict, NOT_SHOWN, NOT_SHOWN]


def test_a_median_between_two_coarse_steps_is_not_passed():
    """With a median of 10 and a σ of 1, one Bruceton test in eight on these rungs ends so."""
    evidence = evidence_of(*counts((9, 0, 8), (11, 8, 10), (13, 2, 2)))
    assert evidence.chance_beyond(Assumption("probit"), 0.5, -1, 10) < 0.05
    assert verdicts(evidence, "median > 10", "median > 9.5", "median > 9") == [NOT_SHOWN, MET, MET]


@pytest.mark.parametrize(("repeats", "narrowly"), [(1, NOT_SHOWN), (20, MET)])
def test_a_median_on_a_log_scale_needs_a_wider_margin_until_the_spread_is_known(repeats, narrowly):
    evidence = evidence_of(np.tile(LEVELS, repeats), np.tile(GOES, repeats), Rig(log=True))
    low, _ = limits_on("median > 10", evidence)
    texts = f"median > {low * 0.9995:.4f}", f"median > {low * 0.6:.4f}"
    assert verdicts(evidence, *texts) == [narrowly, MET]


@pytest.mark.parametrize("rig", [RISING, FALLING], ids=["rising", "falling"])
@pytest.mark.parametrize(("look", "risk"), [(Look.PLANNED, 0.05), (Look.UNPLANNED, 0.005)])
@pytest.mark.parametrize("p", [0.2, 0.5, 0.8])
def test_at_one_level_the_binomial_test_decides(p, look, risk, rig):
    goes = np.arange(41)
    evidence = evidence_of(35, np.arange(40) < goes[:, None], rig)
    too_few, too_many = (
        stats.binom.cdf(goes, 40, p) <= risk,
        stats.binom.sf(goes - 1, 40, p) <= risk,
    )
    above, below = (too_few, too_many) if rig is RISING else (too_many, too_few)
    for word, met, not_met in (
        *((word, above, below) for word in (">", ">=")),
        *((word, below, above) for word in ("<", "<=")),
    ):
        ruling = ruling_on(f"{p:.0%} {word} 35", evidence, look=look)
        expected = np.select([met, not_met], [MET, NOT_MET], NOT_SHOWN)
        assert [ruling.verdict(test) for test in goes] == expected.tolist()


def test_a_chance_of_just_the_risk_is_enough():
    """Three goes in three have a chance of 0.2³ at the 20% point."""
    texts = (f"20% < 35 with {x}% confidence" for x in (99.2, 99.21))
    assert verdicts(evidence_of(35, [1, 1, 1]), *texts) == [MET, NOT_SHOWN]


def test_one_trial_can_be_enough():
    assert verdicts(evidence_of(35, True), "4% < 35", "6% < 35") == [MET, NOT_SHOWN]


def test_with_one_outcome_a_trial_speaks_for_the_easier_levels():
    """It takes five like outcomes to bound the median, as 0.5⁵ < 5% < 0.5⁴."""
    levels = [[7, 2, 5, 1, 8, 3, 6, 4], [17, 12, 15, 11, 18, 13, 16, 14]]
    found = [
        limits_on("median > 0", evidence_of(x, go)) for x, go in zip(levels, (1, 0), strict=True)
    ]
    np.testing.assert_equal(found, [[np.nan, 5], [14, np.nan]])


@pytest.mark.parametrize("go_first", [True, False])
def test_a_level_counts_only_with_all_its_trials(go_first):
    levels, goes = counts((35, 6, 12))
    evidence = evidence_of(levels, goes == go_first)
    assert verdicts(evidence, "median > 35", "median < 35") == [NOT_SHOWN, NOT_SHOWN]
    levels, goes = counts((30, 1, 1), (35, 6, 12), (40, 6, 12))
    assert np.isnan(evidence_of(levels, goes == go_first).exact_limit(0.5, 1, 0.05)).all()


@pytest.mark.parametrize("look", Look)
def test_before_trial_8_only_an_exact_limit_at_a_planned_look_decides(look):
    for trials in (7, 8):
        curve = evidence_of(LEVELS[:trials], GOES[:trials])
        expected = [MET, NOT_MET] if trials == 8 else [NOT_SHOWN] * 2
        texts = (f"median > {x} if sigma is at most 10" for x in (-99, 199))
        assert verdicts(curve, *texts, look=look) == expected
        exact = evidence_of(35, [True] * trials)
        decides = trials == 8 or look is not Look.UNPLANNED
        assert verdicts(exact, "20% < 35", look=look) == [MET if decides else NOT_SHOWN]


def test_no_trials_show_nothing():
    evidence = evidence_of([], [])
    assert verdicts(evidence, "median > 0", "90% < 99", "mean > 0") == [NOT_SHOWN] * 3
    assert (evidence.is_exact[0], evidence.posterior(Assumption("probit"))) == (False, None)


def test_a_posterior_needs_both_outcomes_and_two_levels():
    for evidence in (evidence_of([40, 50], True), evidence_of(50, [True, False])):
        assert np.isnan(evidence.chance_beyond(Assumption("probit"), 0.5, 1, 40)).all()


@pytest.mark.parametrize("rig", [RISING, FALLING], ids=["rising", "falling"])
@pytest.mark.parametrize("all_fire", [True, False])
def test_a_tail_is_not_shown_if_more_outcomes_stray_than_it_allows(all_fire, rig):
    """10% allows two strays in the 20 trials at the level required and beyond."""
    sign = rig.direction * (1 if all_fire else -1)
    strays = [(0, 0), (1, 1), (2, 0), (3, 0), (0, 3), (2, 1)]
    body = [(40, 0, 30), (42, 15, 30), (44, 30, 30), (59, 4, 5)]
    tests = [counts(*body, (60, 10 - at, 10), (61, 10 - past, 10)) for at, past in strays]
    evidence = evidence_of(sign * tests[0][0], [goes == all_fire for _, goes in tests], rig)
    text = f"{90 if all_fire else 10}% {'<' if sign > 0 else '>'} {sign * 60}"
    ruling = ruling_on(text, evidence)
    assert ruling.obstacles[Obstacle.STRAY_OUTCOME].tolist() == [sum(x) > 2 for x in strays]
    complying = ruling._replace(complies=np.ones(len(tests), bool))
    assert [*map(complying.verdict, range(len(tests)))] == [MET] * 3 + [NOT_SHOWN] * 3


def test_strays_do_not_bar_a_median():
    evidence = evidence_of(*counts((40, 0, 30), (42, 15, 30), (44, 30, 30), (50, 0, 1)))
    assert verdicts(evidence, "median < 50", "90% < 50") == [MET, NOT_SHOWN]


def test_with_no_trend_only_a_test_that_is_not_clearly_reversed_has_limits():
    """Clearly is by a one-sided likelihood-ratio test at 5%."""
    pairs = (6, 6), (4, 1), (8, 4), (6, 2), (9, 3)
    rows = [counts((40, low, 12), (50, high, 12)) for low, high in pairs]
    levels, goes = rows[0][0], [row[1] for row in rows]

    def log_likelihood(outcomes):
        return stats.bernoulli.logpmf(outcomes, outcomes.mean()).sum()

    ratios = [log_likelihood(x[:12]) + log_likelihood(x[12:]) - log_likelihood(x) for x in goes]
    plausible = (2 * np.array(ratios) < stats.norm.ppf(0.95) ** 2).tolist()
    assert plausible == [True, True, False, False, False]
    evidence = evidence_of(levels, goes)
    assert evidence.has_a_curve.tolist() == plausible
    # Coin flips fit every median, so only the test in which few went shows anything.
    assert ruling_on("median > -999", evidence).met.tolist() == [False, True, False, False, False]


def test_each_test_of_a_batch_is_judged_as_it_would_be_alone():
    levels = [np.full(16, 35), LEVELS, LEVELS, LEVELS + 9, np.full(16, 45), LEVELS]
    goes = [np.arange(16) < 2, GOES, LEVELS > 0, GOES, np.arange(16) < 15, ~GOES]
    terms = terms_for("median > 34", "80% < 70", "mean + s > 50", any_curve=True)
    rulings = judge(terms, evidence_of(levels, goes))
    for test, trials in enumerate(zip(levels, goes, strict=True)):
        alone = judge(terms, evidence_of(*trials))
        for one, own in zip(rulings, alone, strict=True):
            assert (one.verdict(test), one.obstacle(test)) == (own.verdict(), own.obstacle())
        assert all_met(rulings)[test] == all(own.verdict() == MET for own in alone)


def test_a_mean_and_s_are_the_designs_own_and_never_the_fits():
    results = [Result("", "", {}, moments=Moments(RISING, 46, 3)), Result("", "", {}), None]
    evidence = evidence_of(LEVELS, [GOES] * 3, design_result=results.__getitem__)
    ruling = ruling_on("mean + 2s <= 52", evidence)
    np.testing.assert_equal(
        [moments_of(evidence, x).level(2) for x in range(3)], [52, *[np.nan] * 2]
    )
    assert [*map(ruling.verdict, range(3))] == [MET, NOT_SHOWN, NOT_SHOWN]
    assert verdicts(evidence, "mean + 2s < 52", "mean + 2s > 52") == [NOT_MET, NOT_MET]


def test_a_real_test_is_fitted_with_the_exact_link():
    evidence = evidence_of()
    exact = fit(evidence.data, Solver.precise("probit"))
    assert evidence.fits("probit").sigma[0] == exact.sigma[0]


def test_a_limiting_level_is_met_only_by_a_complete_threshold_test():
    spans = [Span(80, 80), Span(80, 80, final=False), Span(high=60, final=False), Span(high=80)]
    results = [*(Result("", "", {}, limiting=x) for x in spans), Result("", "", {}), None]
    evidence = evidence_of(LEVELS, [GOES] * 6, design_result=results.__getitem__)
    ruling = ruling_on("limiting >= 80", evidence)
    assert [*map(ruling.verdict, range(6))] == [MET, NOT_SHOWN, NOT_MET, *[NOT_SHOWN] * 3]


def test_an_unreadable_requirement_is_not_shown():
    assert verdicts(evidence_of(), "median of sorts") == [NOT_SHOWN]


def running(levels, goes, **options):
    """The rule of a design, and its evidence, after these trials of one test or several."""
    trials, setup = evidence_of(levels, goes), Setup.of(**options)
    rule = Procedure(setup).start(trials.data.size, trials.data.trials)
    for level, go in zip(trials.levels, trials.goes, strict=True):
        rule.observe(level, go)
    return rule, Evidence.of_simulated(rule, np.arange(rule.tests))


def settled(rule, evidence, *texts, complete=False):
    terms = terms_for(*texts, look=Look.UNPLANNED, rig=evidence.rig)
    return is_settled(terms, evidence, judge(terms, evidence), rule, complete).tolist()


def test_simulated_tests_are_judged_like_real_ones():
    rule, _ = running(LEVELS, [LEVELS > 44, GOES, np.isin(LEVELS, (30, 44, 55))], low=10, high=90)
    both = Evidence.of_simulated(rule, np.array([1])), evidence_of(LEVELS, rule.goes.T[1])
    for side in (-1, 1):
        limit = JudgedLimit(0.5, side, 0.05, (Assumption("probit"),))
        simulated, real = (limit.of_one_test(evidence).level for evidence in both)
        assert simulated == pytest.approx(real, rel=0.03)
    rule, _ = running(20, [[True], [False]], design="threshold", ladder=(10, 20))
    backward = Evidence.of_simulated(rule, np.array([1, 0]))
    assert ruling_on("limiting > 20", backward).not_met.tolist() == [False, True]


@pytest.mark.parametrize(
    ("texts", "early", "at_the_end"),
    [
        (["median > 5", "median < 85"], True, True),
        (["median > 5", "median > 43"], False, False),
        (["median > 85", "median > 43"], True, True),
        (["median > 5", "mean > 5"], False, True),
        (["median > 43", "mean > 85"], False, True),
    ],
)
def test_a_test_is_settled_when_all_are_met_or_one_is_not(texts, early, at_the_end):
    rule, evidence = running(LEVELS, [GOES, GOES], low=10, high=90)
    sums = Result("", "", {}, moments=Moments(RISING, 43, 5))
    evidence = replace(evidence, design_result=lambda test: sums)
    assert settled(rule, evidence, *texts) == [early] * 2
    assert settled(rule, evidence, *texts, complete=True) == [at_the_end] * 2


def test_each_test_of_a_batch_is_settled_by_itself():
    rule, evidence = running(LEVELS + np.array([[-25], [0], [40]]), GOES, low=0, high=120)
    assert settled(rule, evidence, "median > 43") == [True, False, True]


@pytest.mark.parametrize("decreasing", [False, True])
@pytest.mark.parametrize("word", "<>")
def test_a_test_at_one_level_is_settled_once_it_cannot_be_met(word, decreasing):
    """Of 20 shots, five may go the wrong way: P(5 or fewer) is 2.1%, and P(6 or fewer) 5.8%."""
    wrong = np.arange(11) < np.array([[4], [5], [6], [9]])
    goes = wrong != ((word == "<") != decreasing)
    design = {"design": "fixed", "each": 20, "decreasing": decreasing}
    rule, evidence = running(35, goes, ladder=(35,), **design)
    text = f"median {word} 35"
    assert settled(rule, evidence, text) == [False, False, True, True]
    assert settled(rule, evidence, text, f"{text} with 60% confidence") == [False] * 2 + [True] * 2
    assert settled(rule, evidence, text, complete=True) == [False] * 4
    with_a_level_to_come = running(35, goes, ladder=(35, 45), **design | {"each": 12})
    assert settled(*with_a_level_to_come, text) == [False] * 4


def test_a_shot_off_the_one_level_does_not_revive_a_hopeless_test():
    levels = np.array([[35.0] * 11, [35.0] * 10 + [35.1]])
    rule, evidence = running(levels, np.arange(11) < 6, design="fixed", ladder=(35,), each=20)
    assert settled(rule, evidence, "median > 35") == [True, True]


@pytest.fixture
def start(tmp_path):
    def create(**options):
        store = Store(tmp_path)
        return store.create(f"t{len(store.names())}", Settings.of(**options))

    return create


def after(session, *steps):
    """Each step is an outcome, a function of `entries`, or a tuple of one and its arguments."""
    for step in steps:
        step = (entries.record, Seen(step)) if isinstance(step, bool) else step
        act, *arguments = step if isinstance(step, tuple) else (step,)
        session = Session(session.name, session.document.extended(act(session, *arguments)))
    return session


@pytest.fixture
def fired(start):
    """A session that has reached its planned count with LEVELS and GOES."""

    def fire(*require, **options):
        session = start(low=10, high=90, trials=16, require=require, **options)
        shots = zip(LEVELS, GOES.tolist(), strict=True)
        steps = ((entries.record, Seen(go), level) for level, go in shots)
        return RecordedTest.of_session(after(session, *steps))

    return fire


def table():
    trials = zip(range(1, 17), LEVELS.tolist(), GOES.tolist(), strict=True)
    return RecordedTest("table", tuple(Trial(*x) for x in trials), RISING)


def decided(recorded, **options):
    return decisions(ReportSpec.of(recorded, AnalysisOptions(**options)))


def limit_of(decision, way=1):
    ruling, recorded, terms, _ = decision
    return judged_limit(terms, recorded.evidence, ruling.requirement, way).level


def test_a_session_is_judged_on_its_own_curve(fired):
    (own,) = decided(fired("90% < 1", model="loglog"), model="probit")
    assert limit_of(own) == near(judged(0.9, 0.98, "loglog"))
    assert (own.verdict, own.terms.model) == (NOT_MET, "loglog")
    (cautious,) = decided(fired("90% < 1", any_curve=True))
    assert limit_of(cautious) == near(max(judged(0.9, 0.98, x) for x in MODELS))


@pytest.mark.parametrize(
    ("option", "limit"),
    [
        ({"confidence": 0.99}, lambda: judged(0.9, 0.996)),
        ({"model": "loglog"}, lambda: judged(0.9, 0.98, "loglog")),
        ({"any_curve": True}, lambda: max(judged(0.9, 0.98, x) for x in MODELS)),
    ],
    ids=["confidence", "model", "any curve"],
)
def test_a_met_must_also_hold_under_the_options(fired, option, limit):
    own, strict = judged(0.9, 0.98), limit()
    recorded = fired(*(f"90% < {x:.2f}" for x in (own - 0.3, own + 0.3, strict + 0.3)))
    assert [x.verdict for x in decided(recorded)] == [NOT_SHOWN, MET, MET]
    found = decided(recorded, **option)
    assert [x.verdict for x in found] == [NOT_SHOWN, NOT_SHOWN, MET]
    assert [x.withheld for x in found] == [False, True, False]
    shown = near([own, strict, own if "model" in option else strict])
    assert [*map(limit_of, found)] == shown


def test_another_scale_can_withhold_a_met_but_never_fail_it(fired):
    own = judged(0.9, 0.98)
    recorded = fired(f"90% < {own + 0.3:.2f}", "90% < 9999")
    assert [x.verdict for x in decided(recorded)] == [MET, MET]
    withheld, met = decided(recorded, log=True)
    assert (withheld.verdict, withheld.withheld) == (NOT_SHOWN, True)
    assert (met.verdict, met.withheld, limit_of(met)) == (MET, False, near(own))


def test_a_session_past_its_plan_gets_a_tenth_of_the_risk(start):
    """Eight goes in eight have a chance of 1.7% at the 60% point, and five in five 7.8%."""
    for each, verdict in ((8, MET), (5, NOT_SHOWN)):
        session = start(design="fixed", ladder=(35,), each=each, require="60% <= 35")
        assert verdict_of(RecordedTest.of_session(after(session, *[True] * 8))) == verdict


def test_with_no_sums_a_mean_and_s_is_a_point_of_the_curve():
    mean, spread = decided(table(), require=["mean > 1", "mean + 2s < 999"])
    assert (mean.verdict, limit_of(mean, -1)) == (MET, near(judged(0.5, 0.05)))
    assert (spread.verdict, limit_of(spread)) == (MET, near(judged(special.ndtr(2), 0.98)))


def test_a_table_takes_its_curve_from_the_options():
    asked = {"interval": "bayes", "require": ["90% < 1"]}
    for options, models in (({"model": "loglog"}, ["loglog"]), ({"any_curve": True}, MODELS)):
        (one,) = decided(table(), **asked, **options)
        ends = [judged(0.9, below, model) for below in (0.02, 0.98) for model in models]
        assert (limit_of(one, -1), limit_of(one)) == near((min(ends), max(ends)))


def test_a_table_is_judged_as_a_session_at_its_planned_look(fired):
    for interval in (None, "wald"):
        tests = table(), fired()
        of_table, of_session = (decided(x, require=["90% < 99"], interval=interval) for x in tests)
        assert limit_of(*of_table) == limit_of(*of_session) == near(judged(0.9, 0.98))


def test_a_mean_with_no_sums_is_settled_as_a_median_is(fired):
    recorded = fired("mean > 5")
    assert is_test_settled(recorded, recorded.session.rule, complete=False)


@pytest.mark.parametrize("go", [True, False])
def test_a_demonstration_is_settled_by_a_failure_at_its_first_shot(start, go):
    session = after(start(design="fixed", ladder=(35,), require="all-fire 90% <= 35"), go)
    assert is_test_settled(RecordedTest.of_session(session), session.rule, False) != go


def test_the_plan_is_the_one_that_stood_at_the_first_outcome(start):
    def plan(trials):
        return entries.edit, {"trials": trials}

    session = start(low=10, high=90)
    assert planned_trials(session) == 30
    assert planned_trials(after(session, plan(12))) == 12
    assert planned_trials(after(session, plan(12), True, plan(9))) == 12
    assert planned_trials(after(session, True, plan(9))) == 30
    assert planned_trials(after(session, True, entries.undo, plan(9), True)) == 30
    assert planned_trials(start(design="fixed", ladder=(35,), each=3)) is None


VOID, AMEND = (entries.void, [1], "jam"), (entries.amend, 1, Seen(False))
NOTE, RESTORE = (entries.note, "damp"), (entries.restore, [1])
CLOSED, UNDO = (entries.close, entries.reopen), entries.undo


@pytest.mark.parametrize(
    "design",
    [{"low": 10, "high": 90, "trials": 3}, {"design": "fixed", "ladder": (35,), "each": 3}],
    ids=["planned", "ends itself"],
)
@pytest.mark.parametrize(
    ("steps", "spent"),
    [
        ([True], False),
        ([True, UNDO, False], False),
        ([True, UNDO, UNDO, False, False], False),
        ([True, AMEND], False),
        ([VOID, True, True], False),
        ([*CLOSED, entries.issued, True, AMEND], False),
        ([True, *CLOSED, NOTE, UNDO], False),
        ([True, NOTE, AMEND], False),
        ([True, True, UNDO], True),
        ([True, NOTE, UNDO, True, UNDO], True),
        ([True, NOTE, UNDO, *CLOSED, AMEND], True),
        ([True, NOTE, AMEND, *CLOSED, UNDO], True),
        ([True, True, UNDO, UNDO, True], True),
        ([True, True, NOTE, UNDO, UNDO], True),
        ([True, VOID, True], True),
        ([True, VOID, RESTORE], True),
        ([True, *CLOSED, AMEND], True),
        ([True, *CLOSED, UNDO, True], True),
        ([True, entries.issued, AMEND], True),
        ([True, NOTE, entries.issued, UNDO, AMEND], True),
        ([True, AMEND, *CLOSED, UNDO], True),
        ([VOID, True, RESTORE, *CLOSED, UNDO, True], True),
    ],
)
def test_what_spends_the_planned_look(start, design, steps, spent):
    """Each history starts one trial short of the end, and finishes at it."""
    session = after(start(**design), True, True)
    assert look_at(session) is Look.UNPLANNED
    session = after(session, *steps)
    assert len(session.trials) == 3
    assert is_look_spent(session) == spent
    assert look_at(session) is (Look.UNPLANNED if spent else Look.PLANNED)
    assert look_at(after(session, True)) is Look.UNPLANNED


def test_a_void_at_the_planned_count_spends_the_look_at_once(start):
    session = after(start(low=10, high=90, trials=3), True, True)
    assert [is_look_spent(after(session, *x)) for x in ([VOID], [True, VOID])] == [False, True]
