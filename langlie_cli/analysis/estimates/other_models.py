"""How far the answer moves under another curve, or on another scale."""

import math
from typing import Any, NamedTuple

from langlie_cli.analysis.estimates.estimate import SIDES
from langlie_cli.analysis.estimates.fitted_test import FittedTest, level_at
from langlie_cli.analysis.estimates.limits import Limit, Limits, limit_by
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.intervals import profile_limit
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.frozen import FrozenDict
from langlie_cli.notation import MIN_STEP


class Alternative(NamedTuple):
    """The quantiles, and the bounds by their kind and p, under one model and scale."""

    model: str
    scale: str
    estimates: FrozenDict[float, float]
    bounds: FrozenDict[tuple[str, float], float]

    def to_dict(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "scale": self.scale,
            "quantiles": [{"p": p, "estimate": x} for p, x in self.estimates.items()],
            "bounds": [{"kind": kind, "p": p, "level": x} for (kind, p), x in self.bounds.items()],
        }


def alternatives(limits: Limits) -> tuple[Alternative, ...]:
    """The report's own model and scale first, then the others that the data allow."""
    test, recorded = limits.test, limits.test.recorded
    if test.status != Status.OK:
        return ()
    log = recorded.rig.log
    scales = [log, not log] if recorded.levels.min() > MIN_STEP else [log]
    models = [test.model, "logit" if test.model == "probit" else "probit"]
    tests = (FittedTest(recorded.on_scale(scale), model) for scale in scales for model in models)
    return tuple(_alternative(limits, other) for other in tests if other.status == Status.OK)


def _alternative(limits: Limits, other: FittedTest) -> Alternative:
    spec, rig = limits.spec, other.recorded.rig
    points = {p: float(Quantile(p).estimate(other.fits)[0]) for p in spec.quantiles}
    tail = spec.analysis.single_tail
    bounds = {
        (kind, p): _bound_under(other, limits, Limit(Quantile(p), SIDES[kind], tail))
        for kind, p in spec.tails
    }
    return Alternative(
        other.model,
        "log10" if rig.log else "linear",
        FrozenDict({p: level_at(rig, point) for p, point in points.items()}),
        FrozenDict({name: level_at(rig, point) for name, point in bounds.items()}),
    )


def _bound_under(other: FittedTest, limits: Limits, limit: Limit) -> float:
    """A no-fire or all-fire limit under another model, on its axis.

    A calibrated limit is not re-run: its critical value is used for a profile limit instead.
    """
    if (method := limits.bound_method) != "calibrated":
        return limit_by(method, other, limit)
    if math.isinf(value := limits.value(method, limit)):
        return value
    critical = -limit.side * float(limit.parameter.constrained_fit(limits.test.fits, value).root[0])
    return float(profile_limit(other.fits, limit.parameter, limit.side, critical)[0])
