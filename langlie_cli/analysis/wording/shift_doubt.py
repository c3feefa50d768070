"""The doubt that the median shifted partway through a test."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby

import numpy as np

from langlie_cli.analysis.estimates.fitted import FittedTest
from langlie_cli.analysis.recorded import RecordedTest, in_a_sentence
from langlie_cli.fitting.batch import Batch
from langlie_cli.fitting.shift import Shift, likeliest_shift, posteriors_of_sides, sides_of
from langlie_cli.notation import rounded, with_unit


def shift_doubt(test: FittedTest) -> Iterator[str]:
    recorded = test.recorded
    if not (shift := shift_in(recorded, test.model)):
        return
    names, first_after = recorded.names, recorded.trials[shift.trials_before].number
    before, after = _medians_in_words(test, shift)
    yield (
        f"The results seem to shift at about {names.trial} {first_after}: "
        f"{in_a_sentence(names.median)} was {before} before it, and {after} from then on. This "
        "report treats the test as one, so it may describe neither part. Check whether the "
        "sample, the rig or the conditions changed."
    )


def shift_in(recorded: RecordedTest, model: str) -> Shift | None:
    """The shift that a report tells of, if any. Outcomes that seem to be the wrong way round fit
    no curve, shifted or not, and have a warning of their own."""
    if recorded.evidence.is_exact[0] or not _order_can_show_a_shift(recorded):
        return None
    shift = likeliest_shift(recorded.data, model)
    return shift if shift and shift.is_strong and not recorded.looks_reversed else None


def _order_can_show_a_shift(recorded: RecordedTest) -> bool:
    """Whether the trials are in the order fired, as far as can be told, and mix their levels.

    Trials that go level by level may have been sorted. Even if they were fired so, a shift among
    them looks just like a curve of another shape, which the test for lack of fit looks for.
    """
    levels, steps = recorded.levels.tolist(), np.diff(recorded.levels)
    one_way = (steps >= 0).all() or (steps <= 0).all()
    if not recorded.ordered or one_way:
        return False
    if _is_grouped(levels) and 2 * len(set(levels)) <= len(levels):
        return False
    if _is_grouped([(trial.go, trial.word) for trial in recorded.trials]):
        return recorded.procedure is not None and not recorded.departures
    return True


def _is_grouped(values: Sequence[Hashable]) -> bool:
    """Whether equal values all stand together."""
    return sum(1 for _ in groupby(values)) == len(set(values))


def _medians_in_words(test: FittedTest, shift: Shift) -> list[str]:
    run, rig = test.recorded.data, test.recorded.rig
    densities = posteriors_of_sides(run, shift, test.model)
    points = np.array([one.levels(0.0, [0.025, 0.5, 0.975])[0] for one in densities])
    lows, medians, highs = rig.limit_from_axis(points).T
    # The first digit of its error is a median's last, unless it takes more to tell the two apart.
    errors = np.minimum(abs(highs - lows) / 2, np.ptp(medians))
    return [
        _median_in_words(test.recorded, side, point, error)
        for side, point, error in zip(sides_of(run, shift), points[:, 1], errors, strict=True)
    ]


def _median_in_words(recorded: RecordedTest, side: Batch, point: float, error: float) -> str:
    """`about 62 cm`; or, if these trials did not find their median, `probably below 30 cm`."""
    rig = recorded.rig
    for way, end, all_alike in (
        (-1, side.lowest[0], side.goes.all()),
        (1, side.highest[0], not side.goes.any()),
    ):
        if all_alike or way * (point - end) > 0:
            beyond = "above" if way == rig.direction else "below"
            return f"probably {beyond} {rig.show(rig.level_of(end))}"
    median = float(rig.from_axis(point))
    error = min(error, median) if recorded.positive else error
    return f"about {with_unit(rounded(median, 10 * error), rig.unit)}"
