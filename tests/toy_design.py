"""A design for test_new_design.py, which adds it to a copy of the package."""

import numpy as np

from langlie_cli.designs.options import SIZE, START, Option
from langlie_cli.designs.result import Headline, Result, Stage
from langlie_cli.designs.rule import Rule


class Sweep(Rule):
    """Creep up until something goes. That level is its result."""

    title = "Sweep"
    options = (START, Option("stride", SIZE, "How far each trial moves on.", "Stride of the sweep"))
    takes_plan = False

    @classmethod
    def span(cls, inputs):
        return inputs["stride"]

    @classmethod
    def most_trials(cls, inputs, planned):
        return 50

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

    @property
    def complete(self):
        return self.data.goes.any(axis=0)

    def stage(self):
        return Stage(bool(self.complete[0]), "Swept." if self.complete[0] else "Sweep on.")

    def result(self, test=0):
        if not self.complete[test]:
            return None
        point = self.data.lowest_go[test]
        shown, level = self._shown(point), self.rig.level_of(point)
        headline = Headline("First go", shown, level=level, brief=f"first go {shown}")
        return Result("sweep", self.title, {"first_go": level}, ("No sums needed.",), (), headline)
