"""A test's result in a few words, from nothing slower than one fit."""

from langlie_cli.analysis.fitted import FittedTest, level_at
from langlie_cli.analysis.subject import Subject
from langlie_cli.designs.rule import span_from
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.parameters import Quantile
from langlie_cli.notation import aim, rounded, with_unit


def result_words(subject: Subject) -> str:
    if not subject.trials:
        return "no trials"
    rig = subject.rig
    if subject.stage and subject.headline:
        return subject.headline.brief
    test = FittedTest(subject, subject.model)
    if counts := test.counts:
        if not counts.all_alike:
            return f"{counts.goes} of {counts.trials} at {rig.show(counts.level)}"
        return f"{'all go from' if counts.go else 'no go up to'} {rig.show(counts.level)}"
    if test.status == Status.NO_TREND:
        return "no trend"
    if test.status != Status.OK:
        return "no overlap"
    data, fits = subject.data, test.fits
    if not (data.lowest <= fits.mu <= data.highest and fits.sigma < data.highest - data.lowest):
        return "weak trend"
    level = level_at(rig, float(Quantile(subject.target).estimate(fits)[0]))
    precision = min(span_from(rig, level, float(fits.sigma[0])), max(abs(level) / 10, 1e-300))
    return f"{aim(subject.target)}: {with_unit(rounded(level, precision), rig.unit)}"
