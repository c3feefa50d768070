"""One simulated test, step by step."""

from dataclasses import dataclass

import numpy as np

from langlie_cli.designs.langlie import Langlie
from langlie_cli.designs.setup import Procedure, Setup
from langlie_cli.fitting.batch import Array
from langlie_cli.simulation.engine import steps
from langlie_cli.simulation.study import Study


@dataclass(frozen=True)
class Trace:
    levels: Array
    goes: Array
    reaches: Array  # whether the step after each trial went halfway to a limit
    next_level: float

    @property
    def sums(self) -> Array:
        """S(n): goes minus no-goes so far."""
        return np.cumsum(2 * self.goes - 1)


def trace(study: Study, setup: Setup) -> Trace:
    trials = setup.most_trials(study.trials)
    truth, rule = study.truth, Procedure(setup).start(1, trials)
    levels, reaches = [], []
    for tested in steps(rule, truth.curve(setup.rig), truth.strengths((study.seed,), trials, 1)):
        levels.append(tested[0])
        reaches.append(isinstance(rule, Langlie) and not rule.repeating and rule.partner[0] < 0)
        if rule.complete[0]:
            break
    next_level = float(rule.propose().suggested[0])
    return Trace(np.array(levels), rule.data.goes[:, 0], np.array(reaches), next_level)
