"""The Report: every number and caveat of an analysis. Levels are in the rig's units.

An unbounded limit is ±inf, and a number that does not exist is nan.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from langlie_cli.designs.rule import Extra
from langlie_cli.fitting.batch import Array, Status
from langlie_cli.fitting.intervals import CLASSICAL, critical_value
from langlie_cli.fitting.likelihood import Fits
from langlie_cli.fitting.parameters import Height
from langlie_cli.notation import jsonable
from langlie_cli.report.subject import Analysis, Subject
from langlie_cli.session.state import data_hash
from langlie_cli.version import __version__

BAND_POINTS = 60
PROFILE_BAND_UP_TO = 2000  # trials


class Estimate(NamedTuple):
    """With limits by the report's method, and by profile likelihood for comparison."""

    estimate: float
    low: float
    high: float
    profile_low: float
    profile_high: float


class Bound(NamedTuple):
    """A no-fire or all-fire level: P(go) is past `p` there, with one-sided confidence."""

    kind: str
    p: float
    confidence: float
    level: float


class Alternative(NamedTuple):
    """The quantiles under one model and scale."""

    model: str
    scale: str
    estimates: dict[float, float]


class Band(NamedTuple):
    method: str
    levels: Array
    low: Array
    high: Array


@dataclass(frozen=True)
class Report:
    subject: Subject
    analysis: Analysis
    fits: Fits
    interval: str
    reruns: int  # 0 unless calibrated
    quantiles: dict[float, Estimate]
    sigma: Estimate
    median_unbiased_sigma: float
    probabilities: dict[float, Estimate]
    bounds: tuple[Bound, ...]
    alternatives: tuple[Alternative, ...]
    extra: Extra | None
    warnings: tuple[str, ...] = ()

    @property
    def status(self) -> Status:
        return Status(self.fits.data.status[0])

    @property
    def model(self) -> str:
        return self.fits.solver.link.name

    @property
    def median(self) -> Estimate:
        return self.quantiles[0.5]

    @property
    def mu(self) -> float:
        """On the analysis scale, and not mirrored."""
        return float(self.subject.rig.direction * self.fits.mu[0])

    @property
    def gap(self) -> tuple[float, float]:
        """The levels between which, or at which, goes and no-goes part."""
        subject = self.subject
        below, above = subject.levels[~subject.goes], subject.levels[subject.goes]
        if subject.rig.decreasing:
            below, above = above, below
        return float(below.max(initial=-np.inf)), float(above.min(initial=np.inf))

    @cached_property
    def sha256(self) -> str:
        return data_hash(self.subject.trials)

    def drawn_range(self, points: int) -> Array:
        """Points on the axis for drawing the curve: where it rises, within the levels tested."""
        data, fits = self.fits.data, self.fits
        low, high = data.lowest[0], data.highest[0]
        if self.status == Status.OK and low < fits.mu[0] < high:
            low = max(low, fits.mu[0] - 20 * fits.sigma[0])
            high = min(high, fits.mu[0] + 20 * fits.sigma[0])
        margin = (high - low) / 30
        return np.linspace(low - margin, high + margin, points)

    @cached_property
    def band(self) -> Band:
        """Pointwise limits of P(go). Only print needs them, so they are found on first use."""
        points, fits = self.drawn_range(BAND_POINTS), self.fits
        z = critical_value(self.analysis.tail)
        classical = self.interval != "calibrated" and self.interval != "profile"
        if self.status == Status.OK and (classical or fits.data.trials > PROFILE_BAND_UP_TO):
            method = "wald"
            limits = [CLASSICAL[method](fits, Height(points), side, z) for side in (-1, 1)]
        else:
            method, parts = "profile", np.array_split(points, 1 + fits.data.trials // 5000)
            copies = [(fits.take(np.zeros(part.size, int)), Height(part)) for part in parts]
            limits = [
                np.hstack([CLASSICAL[method](*c, side, z) for c in copies]) for side in (-1, 1)
            ]
        return Band(method, self.subject.rig.from_axis(points), *map(fits.solver.link.cdf, limits))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        subject, ok = self.subject, self.status == Status.OK
        parted = self.status in (Status.NO_OVERLAP, Status.POINT_OVERLAP)
        rerun = "design" if self.reruns and subject.to_rerun() else "fixed-levels"
        content = {
            "name": subject.name,
            "n": len(subject.trials),
            "unit": subject.rig.unit,
            "scale": "log10" if subject.rig.log else "linear",
            "decreasing": subject.rig.decreasing,
            "design": subject.procedure.setup.design if subject.procedure else None,
            "simulated": subject.simulated,
            "fit": {
                "status": self.status.label,
                "model": self.model,
                "mu": self.mu,
                "sigma": self.sigma.estimate,
                "log_likelihood": float(self.fits.log_likelihood[0]) if ok else None,
            },
            "gap": self.gap if parted else None,
            "interval": self.interval,
            "confidence": self.analysis.confidence,
            "one_sided": self.analysis.one_sided,
            "calibration": {"reruns": self.reruns, "rerun": rerun} if self.reruns else None,
            "quantiles": [{"p": p, **found._asdict()} for p, found in self.quantiles.items()],
            "sigma": {**self.sigma._asdict(), "median_unbiased": self.median_unbiased_sigma},
            "at": [{"level": x, **found._asdict()} for x, found in self.probabilities.items()],
            "bounds": self.bounds,
            "alternatives": [
                {
                    "model": other.model,
                    "scale": other.scale,
                    "quantiles": [{"p": p, "estimate": x} for p, x in other.estimates.items()],
                }
                for other in self.alternatives
            ],
            **({self.extra.key: self.extra.values} if self.extra else {}),
            "departures": subject.departures,
            "notes": subject.notes,
            "warnings": self.warnings,
            "sha256": self.sha256,
            "version": __version__,
        }
        return dict(jsonable(content))
