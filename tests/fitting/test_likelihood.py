import warnings

import numpy as np
import pytest
import statsmodels.api as sm
from samples import NEYER_LEVELS, NEYER_OUTCOMES
from scipy import optimize, stats

from langlie_cli import Analysis, analyze
from langlie_cli.designs.setup import Setup
from langlie_cli.fitting.batch import Batch, Status
from langlie_cli.fitting.goodness_of_fit import lack_of_fit
from langlie_cli.fitting.intervals import fieller_limit, profile_limit, wald_limit
from langlie_cli.fitting.likelihood import Solver, fit
from langlie_cli.fitting.links import LINKS
from langlie_cli.fitting.parameters import ChanceAt, Quantile, Sigma
from langlie_cli.fitting.posterior import posterior
from langlie_cli.fitting.prior import Prior
from langlie_cli.simulation.precision_goal import least_error
from langlie_cli.simulation.truth import Truth

Z = stats.norm.ppf(0.975)
SHIFT = np.log(np.log(2))  # of a Gumbel curve, to put its median at 0
SHAPES = {
    "probit": stats.norm,
    "logit": stats.logistic,
    "cloglog": stats.gumbel_l(-SHIFT),
    "loglog": stats.gumbel_r(SHIFT),
}
every_model = pytest.mark.parametrize("model", SHAPES)


def fitted(levels, outcomes, model="probit"):
    return fit(Batch.of_one(levels, [y == "1" for y in outcomes]), Solver.precise(model))


def limits(method, fits, parameter):
    return [float(method(fits, parameter, side, Z)[0]) for side in (-1, 1)]


def log_likelihood(model, z, goes):
    """By scipy.stats, over the last axis."""
    with np.errstate(all="ignore"):
        return np.where(goes, SHAPES[model].logcdf(z), SHAPES[model].logsf(z)).sum(axis=-1)


def simulated(tests, trials=20, **rig):
    return Truth(0.3, 1).run(Setup.of(low=-5, high=5, **rig), (1,), trials, tests).data


@every_model
def test_fits_and_wald_limits_match_statsmodels(model):
    data = simulated(40)
    fits = fit(data, Solver.precise(model))
    links = sm.families.links
    link, shift = {
        "probit": (links.Probit(), 0),
        "logit": (links.Logit(), 0),
        "cloglog": (links.CLogLog(), SHIFT),
        "loglog": (links.LogLog(), -SHIFT),
    }[model]
    low = wald_limit(fits, Quantile(0.9), -1, Z)
    assert fits.ok.sum() > 30
    for test in np.flatnonzero(fits.ok):
        x, y = sm.add_constant(data.levels[:, test]), data.goes[:, test].astype(float)
        with warnings.catch_warnings(action="ignore"):
            other = sm.GLM(y, x, sm.families.Binomial(link)).fit(tol=1e-13, maxiter=500)
        (a, b), z = other.params - [shift, 0], SHAPES[model].ppf(0.9)
        assert (fits.mu[test], fits.sigma[test]) == pytest.approx((-a / b, 1 / b), abs=1e-5)
        assert fits.log_likelihood[test] == pytest.approx(other.llf, abs=1e-8)
        gradient = np.array([-1 / b, -(z - a) / b**2])
        error = np.sqrt(gradient @ other.cov_params() @ gradient)
        assert low[test] == pytest.approx((z - a) / b - Z * error, abs=1e-4)


@every_model
def test_the_quick_solver_agrees_with_the_exact_one(model):
    data = simulated(3000, 15, resolution=0.25)
    quick, exact = fit(data, Solver.quick(model)), fit(data, Solver.precise(model))
    assert quick.sigma == pytest.approx(exact.sigma, rel=5e-3, nan_ok=True)
    for asked, value in ((Quantile(0.5), 0.25), (Quantile(0.99), 2.6), (Sigma(), 1.0)):
        assert asked.constrained_fit(quick, value).root == pytest.approx(
            asked.constrained_fit(exact, value).root, abs=0.01
        )


@pytest.mark.parametrize(
    ("levels", "outcomes", "status"),
    [
        ([], "", "one-outcome"),
        ([3, 2, 1.5], "111", "one-outcome"),
        ([1, 2, 3], "001", "no-overlap"),
        ([-1, 0, 0, 1], "0011", "point-overlap"),
        ([7, 7], "01", "no-trend"),
        ([0, 0, 2, 1], "1100", "no-trend"),
        ([0.1, 0.2, 0.3], "101", "no-trend"),  # equal means, but for float noise
        ([1e6 + 0.1, 1e6 + 0.2, 1e6 + 0.3], "010", "no-trend"),
        ([1, 2, 3, 4], "0101", "ok"),
    ],
)
def test_existence_is_decided_from_the_data(levels, outcomes, status):
    fits = fitted(levels, outcomes)
    assert Status(fits.data.status[0]).label == status
    assert fits.ok[0] == (status == "ok")


@pytest.mark.parametrize(("factor", "offset"), [(1, 0), (1e-9, 0), (1e9, 0), (1, 1e6)])
def test_limits_for_neyers_table_in_any_unit(factor, offset):
    fits = fitted(np.array(NEYER_LEVELS) * factor + offset, NEYER_OUTCOMES)
    for method, p, expected in (
        (wald_limit, 0.5, [4.532326, 6.252043]),
        (wald_limit, 0.99, [5.726026, 9.902847]),
        (profile_limit, 0.5, [4.487062, 6.529655]),
        (profile_limit, 0.99, [6.352255, 12.335074]),
    ):
        found = (np.array(limits(method, fits, Quantile(p))) - offset) / factor
        assert found == pytest.approx(expected, abs=1e-5)


@every_model
@pytest.mark.parametrize("far", [-5e3, -1e9, 5e3, 1e9])
def test_a_far_trial_that_agrees_changes_nothing(model, far):
    near = fitted(NEYER_LEVELS, NEYER_OUTCOMES, model)
    wide = fitted([*NEYER_LEVELS, far], NEYER_OUTCOMES + str(int(far > 0)), model)
    assert wide.sigma == pytest.approx(near.sigma)
    for asked in (Quantile(0.5), Sigma()):
        assert limits(profile_limit, wide, asked) == pytest.approx(
            limits(profile_limit, near, asked)
        )


@every_model
@pytest.mark.parametrize(
    ("levels", "outcomes", "best"),
    [
        (NEYER_LEVELS, NEYER_OUTCOMES, None),
        ([1, 2, 3, 4, 5, 6, 7, 8], "00001111", 0.0),
        ([1, 2, 3, 4, 4, 4, 5, 6, 7], "000011111", np.log(4 / 27)),
    ],
)
def test_profile_limits_against_a_plain_search(model, levels, outcomes, best):
    fits, shape = fitted(levels, outcomes, model), SHAPES[model]
    x, goes = np.array(levels), np.array([y == "1" for y in outcomes])
    best = fits.log_likelihood[0] if best is None else best
    assert fits.log_likelihood[0] == pytest.approx(best)

    def root(base, direction, low, high):
        """Of the likelihood ratio, for the best z = base + t·direction on ever finer grids of t."""
        for _ in range(5):
            t = np.linspace(low, high, 201)
            logs = log_likelihood(model, base + t[:, None] * direction, goes)
            low, high = t[np.clip(logs.argmax() + np.array([-1, 1]), 0, 200)]
        return np.sqrt(2 * (best - logs.max()))

    def limit(asked, side):
        return float(profile_limit(fits, asked, side, Z)[0])

    roots = [root(x / limit(Sigma(), 1), 1, -50, 50), root(limit(ChanceAt(2.5), 1), x - 2.5, 0, 50)]
    for p, side in ((0.001, -1), (0.5, -1), (0.5, 1), (0.999, 1)):
        roots.append(root(shape.ppf(p), x - limit(Quantile(p), side), 0, 50))
    assert roots == pytest.approx([Z] * 6, abs=1e-5)


@every_model
@pytest.mark.parametrize("outcomes", [NEYER_OUTCOMES, "0" * 7 + "1" * 13])
def test_bayes_limits_against_a_plain_grid(model, outcomes):
    x, goes = np.sort(NEYER_LEVELS), np.array([y == "1" for y in outcomes])
    factor = {"probit": 1, "logit": 0.55}.get(model, 0.85)
    mu, sigma = np.linspace(-8, 18, 1301), factor * np.geomspace(5 / 50, 5, 201)[1::2]
    mass = np.exp(log_likelihood(model, (x - mu[:, None]) / sigma[:, None, None], goes))
    mass /= 1 + np.exp((abs(mu - 5) - 5) / 0.6)
    below = (mass.cumsum(axis=1) - mass / 2) / mass.sum()

    def chance_below(z, level):
        return sum(np.interp(level - z * s, mu, row) for s, row in zip(sigma, below, strict=True))

    data = Batch.of_one(x, goes)
    prior = Prior(*np.array([[5], [5], [5], [factor * 5 / 50], [factor * 5], [np.inf]]))
    found = posterior(data, prior, model)
    for share in (0.05, 0.95):
        shares = [
            chance_below(SHAPES[model].ppf(p), found.limit(Quantile(p), share)[0])
            for p in (0.001, 0.5, 0.999)
        ]
        shares.append(1 - chance_below(found.limit(ChanceAt(4.0), share)[0], 4.0))
        rows = below[:, -1].cumsum() - below[:, -1] / 2
        shares.append(np.interp(found.limit(Sigma(), share)[0], sigma, rows))
        assert shares == pytest.approx([share] * 5, abs=0.002)


def test_each_skewed_curve_gives_the_mirror_image_of_the_other():
    x, goes = np.array(NEYER_LEVELS), np.array([y == "1" for y in NEYER_OUTCOMES])

    def results(model, data, p, sign):
        fits = fit(data, Solver.precise(model))
        found = posterior(data, Prior.around_levels(data, model), model)
        methods = (wald_limit, fieller_limit, profile_limit)
        ends = [limits(method, fits, Quantile(p)) for method in methods]
        ends.append([found.limit(Quantile(p), share)[0] for share in (0.025, 0.975)])
        return np.sort(sign * np.array(ends))

    one = results("cloglog", Batch.of_one(x, goes), 0.001, 1)
    assert one == pytest.approx(results("loglog", Batch.of_one(-x, ~goes), 0.999, -1))


@every_model
@pytest.mark.parametrize("far", [-1e3, 1e3])
def test_a_far_trial_that_disagrees_is_fitted(model, far):
    x = np.append(np.linspace(-4, 4, 2000), far)
    goes = x > np.append(np.random.default_rng(3).normal(size=2000), 2 * far)
    fits = fit(Batch.of_one(x, goes), Solver.precise(model))

    def loss(point):
        return -log_likelihood(model, (x - point[0]) / point[1], goes)

    start = fits.mu[0], fits.sigma[0]
    assert -loss(start) == pytest.approx(fits.log_likelihood[0])
    assert optimize.minimize(loss, start, method="Nelder-Mead").fun > loss(start) - 1e-6


@every_model
def test_levels_far_into_either_tail_are_no_lack_of_fit(model):
    levels = np.repeat([-40, -1, 0, 1, 40], 10)
    goes = np.tile(np.arange(10), 5) < np.rint(10 * LINKS[model].cdf(levels))
    assert lack_of_fit(fit(Batch.of_one(levels, goes), Solver.precise(model))) > 0.5


@pytest.mark.parametrize("model", ["cloglog", "loglog"])
def test_a_skewed_tail_keeps_to_its_outcome_on_a_mirrored_log_scale(model):
    x, goes = np.array(NEYER_LEVELS), [y == "1" for y in NEYER_OUTCOMES]
    asked = Analysis(quantiles=(0.001,), model=model, interval="profile", all_fire=0.999)
    plain, gap = analyze(x, goes, asked), analyze(10**-x, goes, asked, log=True, decreasing=True)
    estimate, low, high, *_ = plain.quantiles[0.001]
    assert -np.log10([*gap.quantiles[0.001]][:3]) == pytest.approx([estimate, high, low])
    assert -np.log10(gap.bounds[0].level) == pytest.approx(plain.bounds[0].level)
    assert [other.model for other in plain.alternatives] == [model, "probit"] * 2


def test_the_least_error_of_a_quantile():
    assert least_error(LINKS["probit"], 0.5) == pytest.approx(np.sqrt(np.pi / 2))
    assert least_error(LINKS["logit"], 0.999) == pytest.approx(np.log(999) / 0.66274, rel=1e-3)
    short, long = (least_error(LINKS["cloglog"], p) for p in (0.99, 0.01))
    assert long > 2 * short
    assert least_error(LINKS["loglog"], 0.99) == pytest.approx(long)


def test_limits_that_are_unbounded_or_at_the_edge_of_a_gap():
    fits = fitted([14, 16], "01")
    assert limits(profile_limit, fits, Quantile(0.5)) == [-np.inf, np.inf]
    assert limits(profile_limit, fits, Quantile(0.99)) == [14, np.inf]
    assert limits(profile_limit, fits, Sigma()) == [0, np.inf]


def test_fieller_limits_invert_the_wald_band():
    fits = fitted(NEYER_LEVELS, NEYER_OUTCOMES)
    low, high = limits(fieller_limit, fits, Quantile(0.9))
    assert limits(wald_limit, fits, ChanceAt(low))[1] == pytest.approx(stats.norm.ppf(0.9))
    assert limits(wald_limit, fits, ChanceAt(high))[0] == pytest.approx(stats.norm.ppf(0.9))
    assert limits(fieller_limit, fitted([1, 2, 3, 4], "0101"), Quantile(0.5)) == [-np.inf, np.inf]


@every_model
@pytest.mark.parametrize("asked", [Quantile(0.5), Quantile(0.01), Sigma(), ChanceAt(0.5)])
def test_the_signed_root_falls_steadily_for_every_status(model, asked):
    rng = np.random.default_rng(2)
    data = Batch(rng.integers(-2, 3, (5, 400)) / 2, rng.random((5, 400)) < 0.5)
    fits = fit(data, Solver.precise(model))
    assert set(data.status) == set(Status)
    values = [asked.value_at(fits, np.full(400, at)) for at in np.linspace(-2.7, 2.7, 22)]
    assert (
        np.diff([asked.constrained_fit(fits, value).root for value in values], axis=0) < 1e-5
    ).all()
