"""A design for test_new_design.py, which adds it to a copy of the package."""

import numpy as np

from langlie_cli.designs.options import SIZE, START, Option
from langlie_cli.designs.rule import Rule


class Sweep(Rule):
    title = "Sweep"
    options = (START, Option("stride", SIZE, "How far each trial moves on.", "Stride of the sweep"))

    @classmethod
    def span(cls, inputs):
        return inputs["stride"]

    @classmethod
    def guess(cls, rig, centre, sigma, target):
        return {"start": centre - 2 * sigma, "stride": sigma / 5}

    def _begin(self):
        pass

    def _learn(self, levels, points, goes):
        pass

    def _next(self):
        start = self.rig.to_axis(self.inputs["start"])
        return np.full(self.tests, start + self.done * self.inputs["stride"])

    def reason(self, numbers):
        return "one stride on"
