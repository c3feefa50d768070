"""How far the answer moves under another curve, or on another scale."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from langlie_cli.analysis.estimates.fitted import FittedTest, level_at
from langlie_cli.analysis.estimates.safety_levels import Tail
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


def alternatives(
    test: FittedTest, ps: Sequence[float], tails: Sequence[Tail]
) -> tuple[Alternative, ...]:
    """The report's own model and scale first, then the others that the data allow."""
    recorded, log = test.recorded, test.recorded.rig.log
    if test.status != Status.OK:
        return ()
    scales = [log, not log] if recorded.levels.min() > MIN_STEP else [log]
    models = [test.model, "logit" if test.model == "probit" else "probit"]
    others = (FittedTest(x, model) for x in map(recorded.on_scale, scales) for model in models)
    return tuple(_alternative(other, ps, tails) for other in others if other.status == Status.OK)


def _alternative(other: FittedTest, ps: Sequence[float], tails: Sequence[Tail]) -> Alternative:
    rig = other.recorded.rig
    estimates = {p: level_at(rig, float(Quantile(p).estimate(other.fits)[0])) for p in ps}
    bounds = {(x.kind, x.p): x.on(other.recorded, other.model).limit().level for x in tails}
    scale = "log10" if rig.log else "linear"
    return Alternative(other.model, scale, FrozenDict(estimates), FrozenDict(bounds))
