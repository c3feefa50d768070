"""The estimates of Dixon and Mood (1948), set out so that they can be checked by hand."""

from collections.abc import Callable

import numpy as np

from langlie_cli.designs.result import Moments, Result
from langlie_cli.designs.rig import Grid, Rig
from langlie_cli.designs.rule import span_from
from langlie_cli.fitting.batch import Array, Batch
from langlie_cli.notation import counted, outcome_name, rounded, significant, with_unit

KEY, TITLE = "dixon_mood", "Dixon-Mood"
VALID_FROM = 0.3  # the least M for which s holds
MAX_RUNGS = 200
UNEVEN = 0.2  # of a step: the published ladders of drop heights are rounded by nearly this much


def dixon_mood(
    rig: Rig, grid: Grid, data: Batch, rungs: Array, point_of: Callable[[Array], Array], since: int
) -> Result | None:
    """The mean and s of `data`, tested on `rungs`. The step last changed after `since` trials."""
    points, goes = data.levels[:, 0], data.goes[:, 0]
    if goes.all() or not goes.any():
        why = "the trials since the step changed lack one outcome"
        return _not_given(why, since) if since else None
    first, height = rungs.min(), np.ptp(rungs)
    bottom, top = point_of(np.array([first, first + height]))
    step = (top - bottom) / max(height, 1)
    unevenness = abs(points - bottom - (rungs - first) * step).max()
    if not 0 < height <= MAX_RUNGS or unevenness > UNEVEN * step:
        return _not_given("it needs trials on evenly spaced rungs, and these are not", since)

    go = bool(2 * goes.sum() <= goes.size)
    counted_rungs = (rungs - first)[goes == go].astype(int)
    tally = np.bincount(counted_rungs - counted_rungs.min())
    lowest = bottom + counted_rungs.min() * step
    i = np.arange(tally.size)
    n, a, b = (int((i**power * tally).sum()) for power in range(3))
    m = (n * b - a * a) / n**2
    centre = float(lowest + step * (a / n + (-0.5 if go else 0.5)))
    mean = float(rig.from_axis(centre))
    s = 1.62 * step * (m + 0.029) if m >= VALID_FROM else None
    levels = grid.nearest(rig.from_axis(lowest + i * step)).tolist()
    for rung, point in zip(counted_rungs - counted_rungs.min(), points[goes == go], strict=True):
        levels[rung] = rig.level_of(point)  # as tested, where it was

    scope = "all trials, the opening run included"
    if since:
        scope = f"the {counted(goes.size, 'trial')} since the step was changed"
    lines = (
        _mean_words(rig, lowest, step, f"{a}/{n} {'-' if go else '+'} 0.5", mean),
        _s_words(rig, step, m, s),
        f"N = {n}, A = {a}, B = {b}, M = (NB - A²)/N² = {m:.3f}. Counted: the "
        f"{outcome_name(go)}es (the rarer outcome, or go on a tie), over {scope}.",
        "These sums count only one outcome. The fitted curve uses every trial, so its median and "
        "sigma differ a little from them.",
    )
    values = {"mean": mean, "s": s, "valid": s is not None, "counted": outcome_name(go)}
    values |= {"N": n, "A": a, "B": b, "M": m, "levels": levels, "counts": tally.tolist()}
    values |= {"step": step, "s_over_step": None if s is None else s / step}
    rows = [
        (rig.number(level), *map(str, (k, count, k * count, k * k * count)))
        for k, (level, count) in enumerate(zip(levels, tally.tolist(), strict=True))
    ]
    table = (("Level", "i", "n", "i·n", "i²·n"), *rows)
    moments = Moments(rig, centre, s or np.nan, since, _ends_hit(rungs, goes))
    return Result(KEY, TITLE, values, lines, table, moments=moments)


def _not_given(why: str, since: int) -> Result:
    values = {"mean": None, "s": None, "valid": False}
    return Result(KEY, TITLE, values, (f"Not given: {why}.",), moments=Moments(left_out=since))


def _ends_hit(rungs: Array, goes: Array) -> tuple[int, ...]:
    """The sides on which the staircase was held back, by the rig or by the operator.

    A go calls for a lower rung, so a free staircase has none on its lowest, unless it ends there.
    """
    at_bottom, at_top = goes & (rungs == rungs.min()), ~goes & (rungs == rungs.max())
    return tuple(side for side, held in ((-1, at_bottom), (1, at_top)) if held[:-1].any())


def _figure(value: float, step: float) -> str:
    return f"{float(rounded(value, step / 100)):.12g}"


def _mean_words(rig: Rig, lowest: float, step: float, rungs: str, mean: float) -> str:
    sum_ = f"{_figure(rig.direction * lowest, step)} {'-' if rig.decreasing else '+'} "
    sum_ += f"{_figure(step, step)} × ({rungs})"
    shown = with_unit(rounded(mean, span_from(rig, mean, step) / 10), rig.unit)
    return f"Mean = {f'10^({sum_})' if rig.log else sum_} = {shown}."


def _s_words(rig: Rig, step: float, m: float, s: float | None) -> str:
    if s is None:
        return f"s is not given: M is below {VALID_FROM}, where its formula does not hold."
    shown = with_unit(significant(s), rig.size_unit)
    product = f"1.62 × {_figure(step, step)} × ({m:.3f} + 0.029)"
    return f"s = {product} = {shown}; s ÷ step = {s / step:.2f}."
