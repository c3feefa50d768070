"""How far the answer moves under another curve, or on another scale."""

from typing import Any, NamedTuple

from langlie_cli.analysis.estimates.fitted_test import FittedTest, level_at
from langlie_cli.analysis.estimates.limits import Limits
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.frozen import FrozenDict
from langlie_cli.notation import MIN_STEP


class Alternative(NamedTuple):
    """The quantiles, and the safety levels by their kind and p, under one model and scale."""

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
    asked = spec.analysis.confidence, spec.any_curve
    bounds = {(kind, p): other.safety_level(p, *asked).level for kind, p in spec.tails}
    return Alternative(
        other.model,
        "log10" if rig.log else "linear",
        FrozenDict({p: level_at(rig, point) for p, point in points.items()}),
        FrozenDict(bounds),
    )
