"""Make re-runs resemble the test that was really run, where the operator left the rule."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.fitting.likelihood import Curve
from langlie_cli.fitting.links import tabulated
from langlie_cli.simulation.engine import Experiment, uniforms

MATTERS = 0.25  # σ; a level that is off by less moves P(go) by a tenth at most
RERUNS = 400
UNLIKE = 0.005  # the share of re-runs that must be as far out as the test itself


def with_departures(
    test: Experiment, curve: Curve, levels: Array, asked: Mapping[int, float]
) -> Experiment:
    """Re-runs keep to the operator's level wherever it is far enough from the rule's to matter.

    `asked` has the rule's point at each departure, by index, and `curve` is a middling one.
    """
    points = test.data.levels[:, 0]
    far = (i for i, point in asked.items() if abs(points[i] - point) * curve.slope > MATTERS)
    return replace(test, kept={index: float(levels[index]) for index in far})


def resembles(test: Experiment, curve: Curve) -> bool:
    """Whether re-runs on this curve test as high up it, and learn as much, as the test did."""
    link = tabulated(test.model)

    def traits(data: Batch) -> Array:
        z = curve.predictor(data.levels)
        return np.array([link.cdf(z).mean(axis=0), link.information(z).mean(axis=0)])

    strengths = link.quantile(uniforms((test.seed,), test.data.trials, RERUNS))
    low, high = np.quantile(traits(test.again(curve, strengths)), [UNLIKE, 1 - UNLIKE], axis=1)
    own, slack = traits(test.data)[:, 0], 0.02  # for re-runs that all but repeat each other
    return bool(((low - slack <= own) & (own <= high + slack)).all())
