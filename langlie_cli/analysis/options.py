"""What is asked about a test."""

from collections.abc import Iterable
from dataclasses import dataclass

from langlie_cli.designs.options import SWITCH
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.links import LINKS
from langlie_cli.notation import (
    as_number,
    as_whole,
    check_choice,
    check_probability,
    flag,
    in_full,
    wrong_type,
)
from langlie_cli.requirements.reading import check_tails, requirement_texts

METHODS = {
    "calibrated": "calibrated",
    "bayes": "Bayes",
    "profile": "profile likelihood",
    "wald": "Wald",
    "fieller": "Fieller",
}
MAX_ASKED = 30  # quantiles, or levels


@dataclass(frozen=True)
class Analysis:
    """The analysis options, named as on the command line."""

    quantiles: tuple[float, ...] = ()
    at: tuple[float, ...] = ()
    confidence: float = 0.95
    one_sided: bool = False
    interval: str | None = None  # calibrated, unless the data are large
    model: str | None = None  # the session's own, or probit
    no_fire: float | None = None
    all_fire: float | None = None
    reruns: int | None = None
    log: bool | None = None  # the scale to fit on, if not the rig's own
    require: tuple[str, ...] = ()  # beside those of the session
    any_curve: bool = False

    def __post_init__(self) -> None:
        self._check_types()
        check_choice(self.interval, METHODS, "--interval")
        check_choice(self.model, LINKS, "--model")
        if not 0.5 <= self.confidence <= 1 - 1e-9:
            raise LanglieError("--confidence must be from 0.5 to below 1, such as 0.95 or 95%.")
        if max(len(self.quantiles), len(self.at)) > MAX_ASKED:
            raise LanglieError(f"Give --quantile and --at {MAX_ASKED} times at most.")
        for p in self.quantiles:
            check_probability(p, "--quantile")
        check_tails(self.no_fire, self.all_fire)

    def _check_types(self) -> None:
        for name in ("quantiles", "at"):
            if not isinstance(values := getattr(self, name), Iterable):
                raise wrong_type(values, name, "a list of numbers")
            object.__setattr__(self, name, tuple(as_number(x, f"each of {name}") for x in values))
        for name in ("confidence", "no_fire", "all_fire"):
            if (value := getattr(self, name)) is not None or name == "confidence":
                object.__setattr__(self, name, as_number(value, name))
        if self.log is not None:
            object.__setattr__(self, "log", SWITCH.take(self.log, "log"))
        if self.reruns is not None:
            as_whole(self.reruns, "reruns")
        for name in ("one_sided", "any_curve"):
            value = getattr(self, name)
            object.__setattr__(self, name, value is not None and SWITCH.take(value, name))
        texts = () if self.require is None else requirement_texts(self.require, "--require")
        object.__setattr__(self, "require", texts)

    @property
    def flags(self) -> str:
        """The options that ask for this."""
        words = [f"--quantile {in_full(p)}" for p in self.quantiles]
        words += [f"--at {in_full(level)}" for level in self.at]
        for name in ("no_fire", "all_fire", "confidence", "interval", "model", "reruns"):
            if (value := getattr(self, name)) != getattr(Analysis, name):
                words.append(f"{flag(name)} {value}")
        words += [flag(name) for name in ("one_sided", "any_curve") if getattr(self, name)]
        words += [f'--require "{text}"' for text in self.require]
        if self.log is not None:
            words.append("--log" if self.log else "--linear")
        return " ".join(words)

    @property
    def tail(self) -> float:
        """The chance that is left beyond each limit."""
        return float(f"{(1 - self.confidence) / (1 if self.one_sided else 2):.12g}")

    @property
    def single_tail(self) -> float:
        """The chance that is left beyond a bound that stands by itself."""
        return self.tail if self.one_sided else 2 * self.tail
