import warnings

import numpy as np
import pytest
import statsmodels.api as sm
from samples import NEYER_LEVELS, NEYER_OUTCOMES
from scipy import optimize, stats

from langlie_cli.designs.setup import Setup
from langlie_cli.fitting.batch import Batch, Status
from langlie_cli.fitting.intervals import fieller_limit, profile_limit, wald_limit
from langlie_cli.fitting.likelihood import Solver, fit
from langlie_cli.fitting.links import LINKS, tabulated
from langlie_cli.fitting.monotone import monotone_estimate
from langlie_cli.fitting.parameters import Height, Quantile, Sigma
from langlie_cli.simulation.truth import Truth

Z = stats.norm.ppf(0.975)
SHAPES = {"probit": stats.norm, "logit": stats.logistic}
both_models = pytest.mark.parametrize("model", LINKS)


def fitted(levels, outcomes, model="probit"):
    return fit(Batch.of_one(levels, [y == "1" for y in outcomes]), Solver.precise(model))


def limits(method, fits, parameter):
    return [float(method(fits, parameter, side, Z)[0]) for side in (-1, 1)]


def simulated(tests, trials=20, **rig):
    return Truth(0.3, 1).run(Setup.of(low=-5, high=5, **rig), (1,), trials, tests).data


@both_models
def test_a_link_has_the_derivatives_of_its_distribution(model):
    z, h = np.linspace(-30, 8, 381) + 3e-4, 1e-4
    log, slope, bend = LINKS[model].terms(z)
    before, after = SHAPES[model].logcdf(z - h), SHAPES[model].logcdf(z + h)
    assert log == pytest.approx(SHAPES[model].logcdf(z))
    assert slope == pytest.approx((after - before) / (2 * h), abs=1e-7)
    assert bend == pytest.approx((2 * log - before - after) / h**2, abs=1e-4)
    quick = tabulated(model).terms(z)
    assert np.array(quick[:2]) == pytest.approx(np.array([log, slope]), abs=1e-7)
    assert tabulated(model).information(z) == pytest.approx(LINKS[model].information(z), abs=2e-7)


@both_models
def test_fits_and_wald_limits_match_statsmodels(model):
    data = simulated(40)
    fits = fit(data, Solver.precise(model))
    link = {"probit": sm.families.links.Probit, "logit": sm.families.links.Logit}[model]()
    low = wald_limit(fits, Quantile(0.9), -1, Z)
    assert fits.ok.sum() > 30
    for test in np.flatnonzero(fits.ok):
        x, y = sm.add_constant(data.levels[:, test]), data.goes[:, test].astype(float)
        with warnings.catch_warnings(action="ignore"):
            other = sm.GLM(y, x, sm.families.Binomial(link)).fit(tol=1e-13, maxiter=500)
        (a, b), z = other.params, SHAPES[model].ppf(0.9)
        assert (fits.mu[test], fits.sigma[test]) == pytest.approx((-a / b, 1 / b), abs=1e-5)
        assert fits.log_likelihood[test] == pytest.approx(other.llf, abs=1e-8)
        gradient = np.array([-1 / b, -(z - a) / b**2])
        error = np.sqrt(gradient @ other.cov_params() @ gradient)
        assert low[test] == pytest.approx((z - a) / b - Z * error, abs=1e-4)


@both_models
def test_the_quick_solver_agrees_with_the_exact_one(model):
    data = simulated(3000, 15, resolution=0.25)
    quick, exact = fit(data, Solver.quick(model)), fit(data, Solver.precise(model))
    assert quick.sigma == pytest.approx(exact.sigma, rel=5e-3, nan_ok=True)
    for asked, value in ((Quantile(0.5), 0.25), (Quantile(0.99), 2.6), (Sigma(), 1.0)):
        assert asked.hold(quick, value).root == pytest.approx(
            asked.hold(exact, value).root, abs=0.01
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


@both_models
@pytest.mark.parametrize("far", [-5e3, -1e9])
def test_a_far_trial_that_agrees_changes_nothing(model, far):
    near = fitted(NEYER_LEVELS, NEYER_OUTCOMES, model)
    wide = fitted([*NEYER_LEVELS, far], NEYER_OUTCOMES + "0", model)
    assert wide.sigma == pytest.approx(near.sigma)
    for asked in (Quantile(0.5), Sigma()):
        assert limits(profile_limit, wide, asked) == pytest.approx(
            limits(profile_limit, near, asked)
        )


@both_models
@pytest.mark.parametrize(
    ("levels", "outcomes", "best"),
    [
        (NEYER_LEVELS, NEYER_OUTCOMES, None),
        ([1, 2, 3, 4, 5, 6, 7, 8], "00001111", 0.0),
        ([1, 2, 3, 4, 4, 4, 5, 6, 7], "000011111", np.log(4 / 27)),
    ],
)
def test_profile_limits_against_a_plain_optimiser(model, levels, outcomes, best):
    fits, shape = fitted(levels, outcomes, model), SHAPES[model]
    x, signs = np.array(levels), np.array([2 * int(y) - 1 for y in outcomes])
    best = fits.log_likelihood[0] if best is None else best
    assert fits.log_likelihood[0] == pytest.approx(best)

    def ratio(predictor, bounds):
        def loss(t):
            return -shape.logcdf(signs * predictor(t)).sum()

        return 2 * (
            best + optimize.minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-9}).fun
        )

    median, sigma, height = (
        float(profile_limit(fits, asked, 1, Z)[0])
        for asked in (Quantile(0.5), Sigma(), Height(2.5))
    )
    assert ratio(lambda slope: slope * (x - median), (0, 50)) == pytest.approx(Z**2, abs=1e-5)
    assert ratio(lambda mu: (x - mu) / sigma, (-50, 50)) == pytest.approx(Z**2, abs=1e-5)
    assert ratio(lambda slope: height + slope * (x - 2.5), (0, 50)) == pytest.approx(Z**2, abs=1e-5)


def test_limits_that_are_unbounded_or_at_the_edge_of_a_gap():
    fits = fitted([14, 16], "01")
    assert limits(profile_limit, fits, Quantile(0.5)) == [-np.inf, np.inf]
    assert limits(profile_limit, fits, Quantile(0.99)) == [14, np.inf]
    assert limits(profile_limit, fits, Sigma()) == [0, np.inf]


def test_fieller_limits_invert_the_wald_band():
    fits = fitted(NEYER_LEVELS, NEYER_OUTCOMES)
    low, high = limits(fieller_limit, fits, Quantile(0.9))
    assert limits(wald_limit, fits, Height(low))[1] == pytest.approx(stats.norm.ppf(0.9))
    assert limits(wald_limit, fits, Height(high))[0] == pytest.approx(stats.norm.ppf(0.9))
    assert limits(fieller_limit, fitted([1, 2, 3, 4], "0101"), Quantile(0.5)) == [-np.inf, np.inf]


@pytest.mark.parametrize("asked", [Quantile(0.5), Quantile(0.01), Sigma(), Height(0.5)])
def test_the_signed_root_falls_steadily_for_every_status(asked):
    rng = np.random.default_rng(2)
    data = Batch(rng.integers(-2, 3, (5, 400)) / 2, rng.random((5, 400)) < 0.5)
    fits = fit(data, Solver.precise("probit"))
    assert set(data.status) == set(Status)
    values = [asked.value_at(fits, np.full(400, at)) for at in np.linspace(-2.7, 2.7, 22)]
    assert (np.diff([asked.hold(fits, value).root for value in values], axis=0) < 1e-5).all()


def test_the_monotone_estimate_pools_what_is_out_of_order():
    levels, shares = monotone_estimate(fitted([1, 2, 2, 3, 4], "01101").data)
    assert levels.tolist() == [1, 2, 3, 4]
    assert shares == pytest.approx([0, 2 / 3, 2 / 3, 1])
