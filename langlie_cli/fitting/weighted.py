"""Trials reduced to fewer points with weights, so that a likelihood takes fewer terms."""

from typing import NamedTuple

import numpy as np

from langlie_cli.fitting.batch import Array, Batch

BINS = 128  # a long test is reduced to this many bins of levels, with four points in each


class Weighted(NamedTuple):
    """Levels and outcomes, and how many trials each stands for; all (tests, points).

    A test with fewer points than another ends in points of no weight.
    """

    levels: Array
    goes: Array
    weights: Array

    @staticmethod
    def of(data: Batch) -> "Weighted":
        return _binned(data) if data.trials > 4 * BINS else _merged(data)


def _merged(data: Batch) -> Weighted:
    """One point for all the trials that have the same level and outcome."""
    order = np.lexsort((data.levels.T, data.goes.T))
    levels, goes = (np.take_along_axis(x.T, order, axis=1) for x in (data.levels, data.goes))
    is_new = np.ones(levels.shape, bool)
    is_new[:, 1:] = (levels[:, 1:] != levels[:, :-1]) | (goes[:, 1:] != goes[:, :-1])
    places = np.arange(data.size)[:, None], is_new.cumsum(axis=1) - 1
    merged = Weighted(levels.copy(), goes.copy(), np.zeros(levels.shape))
    merged.levels[places], merged.goes[places] = levels, goes
    np.add.at(merged.weights, places, 1.0)
    return merged


def _binned(data: Batch) -> Weighted:
    """The goes in each narrow bin of levels become two points with the same count, mean and
    variance; so do the no-goes."""
    width = np.where(data.highest > data.lowest, data.highest - data.lowest, 1.0) / BINS
    place = (data.levels - data.lowest) / width
    bins = 2 * np.minimum(place.astype(np.intp), BINS - 1) + data.goes
    index, size = (bins * data.size + np.arange(data.size)).ravel(), 2 * BINS * data.size
    count, total, square = (
        np.bincount(index, (place**power).ravel(), size).reshape(-1, data.size)
        for power in range(3)
    )
    mean = total / np.maximum(count, 1)
    spread = np.sqrt(np.maximum(square / np.maximum(count, 1) - mean * mean, 0))
    points = data.lowest + width * np.vstack([mean - spread, mean + spread])
    goes = np.tile([False, True], (data.size, 2 * BINS))
    return Weighted(points.T, goes, np.vstack([count, count]).T / 2)
