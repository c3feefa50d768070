"""What whole reports quote for the median and σ. Arguments: the parts below.

Only the public API is used, so an earlier release can be measured by the same script.
"""

import tempfile
from functools import partial
from typing import Any

import numpy as np
from common import WORKERS, held, main, row

from langlie_cli import new_session

TESTS = 400


def quoted(options: dict[str, Any], median: float, sigma: float, seed: int) -> list[float]:
    """Run one session to its end. Returns the limits of the median and of σ, on the axis."""
    rng, to_axis = np.random.default_rng((seed, 45)), np.log10 if "rig" in options else np.asarray
    with tempfile.TemporaryDirectory() as folder:
        session = new_session("lot", folder, **options)
        for strength in rng.normal(median, sigma, options.get("trials", 0)):
            session.record(bool(to_axis(session.next().level) > strength))
        while "trials" not in options and not session.report().to_dict()["threshold"]["complete"]:
            session.record(bool(to_axis(session.next().level) > rng.normal(median, sigma)))
        report = session.report()
    return [*to_axis(report.median.quoted[1:3]), *report.sigma.quoted[1:3]]


def scores(options: dict[str, Any], middle: float, reach: float, sigma: float) -> list[str]:
    """The coverage of the median and of σ, and the typical width of the median's interval in σ.
    The true median is drawn within `reach` of `middle`. A report with no interval is a miss."""
    medians = np.random.default_rng(45).uniform(middle - reach, middle + reach, TESTS)
    jobs = [partial(quoted, options, median, sigma, seed) for seed, median in enumerate(medians)]
    low, high, least, most = np.array(WORKERS.run("", jobs)).T
    coverage = (low <= medians) & (medians <= high), (least <= sigma) & (sigma <= most)
    return [*(held(x.mean(), 92, 100) for x in coverage), f"{np.nanmedian(high - low) / sigma:.2f}"]


def careless() -> None:
    """Langlie tests of 20 trials with no requirement; the share is σ over the median."""
    for half, middle in ((0.7, 6), (1.3, 6), (4, 5), (4, 50)):
        options = {"low": middle - half, "high": middle + half, "trials": 20}
        row(f"Langlie, ±{half}σ; {1 / middle:.0%}", *scores(options, middle, half / 2, 1))
    row("the last, with the median at the centre", *scores(options, middle, 0, 1))


def usual() -> None:
    """The presets and a V50: with no requirement, and with one."""
    hammer, v50 = {"rig": "type-12", "trials": 25}, {"low": 800, "high": 900, "trials": 20}
    for label, options, required, *truth in (
        ("`type-12`, σ of 0.1", hammer, "H50 > 7", 1.55, 0.2, 0.1),
        ("`bam-friction`, σ of 0.15", {"rig": "bam-friction"}, "", 1.8, 0.4, 0.15),
        ("`bam-fallhammer`, σ of 0.15", {"rig": "bam-fallhammer"}, "", 0.85, 0.4, 0.15),
        ("V50, Langlie, ±4σ; 1.5%", v50, "V50 > 1", 850, 25, 12.5),
        ("the same, with S = 2σ", v50 | {"sigma_at_most": 25}, "V50 > 1", 850, 25, 12.5),
    ):
        # A threshold test quotes Bayes limits whether or not it has a requirement.
        with_one = scores(options | {"require": required}, *truth) if required else []
        row(label, *scores(options, *truth), *with_one)


if __name__ == "__main__":
    main(careless, usual)
