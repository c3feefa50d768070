"""The assumed curve and the designs that `simulate` and `plan` try on it."""

from dataclasses import dataclass
from typing import Annotated, Any

from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.wording.hints import lower_confidence_note
from langlie_cli.cli.shared import analysis_options
from langlie_cli.cli.shared.setup_options import (
    DESIGN_HELP,
    Like,
    Model,
    SetupOptions,
    Text,
    copied,
    option,
    stated_sigma,
)
from langlie_cli.designs.fixed import level_that_settles
from langlie_cli.designs.grouped import GROUPED_TARGET
from langlie_cli.designs.options import RIG_OPTIONS, rig_of
from langlie_cli.designs.registry import DEFAULT_DESIGN, DESIGNS, design_options, rule_named
from langlie_cli.designs.setup import Setup, requirements_on
from langlie_cli.errors import LanglieError, UsageError
from langlie_cli.fitting.links import DEFAULT_MODEL, LINKS
from langlie_cli.notation import flag, listed, read_number, read_probability
from langlie_cli.requirements.requirement import CONFIDENCE
from langlie_cli.requirements.stated_sigma import stated_sigma_words
from langlie_cli.session.rigs import usual_design, with_usual
from langlie_cli.session.store import Store
from langlie_cli.simulation.precision_plan import SIZES
from langlie_cli.simulation.truth import SHAPES, Truth
from langlie_cli.verdict.terms import Look, Terms

CURVE = "The true curve"
MU_HELP = "Its median; with --log, the log10 of that."


@dataclass
class CurveOptions:
    """A curve, and the designs to try on it."""

    mu: Annotated[Text, option(CURVE, "NUMBER", MU_HELP)] = None
    sigma: Annotated[Text, option(CURVE, "SIZE", "Its sigma.")] = None
    shape: Annotated[
        str | None, option(CURVE, "NAME", f"{listed(SHAPES, last='or')}; as --model by default.")
    ] = None
    seed: Annotated[int, option(CURVE, "N", "Of the random numbers (0).")] = 0
    design: Annotated[
        list[str] | None, option("Design", "NAME", f"{DESIGN_HELP} Repeat it, or say all.")
    ] = None
    like: Like = None
    model: Model = None
    confidence: analysis_options.Confidence = "0.95"
    cores: analysis_options.Cores = None


class Scenario:
    """The curve and the setups to try on it. Options left out are guessed from the curve."""

    def __init__(
        self,
        curve: CurveOptions,
        options: SetupOptions,
        store: Store,
        require: tuple[str, ...] | None = (),
        sigma_at_most: str | None = None,
    ) -> None:
        """With a `require` of None, the requirements are those of --like or of the rig. So is
        the bound on σ, unless one is typed."""
        if curve.mu is None or curve.sigma is None:
            raise UsageError("Give the curve to simulate, as in --mu 42 --sigma 5.")
        like = store.choose(curve.like) if curve.like is not None else None
        if "rig" in options.typed:
            typed = options.resolved(store, None, None)
        else:
            typed = options.given(like.rig.unit if like else "")
        names = [name.strip() for text in curve.design or [] for name in text.split(",")]
        self.is_all = "all" in names
        usual = usual_design(typed["rig"], typed) if "rig" in typed else DEFAULT_DESIGN
        names = list(DESIGNS) if self.is_all else list(dict.fromkeys(names))
        names = names or [like.setup.design if like else usual]
        taken = {option for name in names for option in rule_named(name).option_names()}
        if foreign := [flag(name) for name in typed if name in design_options().keys() - taken]:
            raise LanglieError(
                f"The {listed(names, last='or')} design does not take {listed(foreign)}."
            )
        if curve.seed < 0:
            raise LanglieError("--seed must be 0 or more.")
        level = read_probability(curve.confidence, "--confidence")
        self.tail = AnalysisOptions(confidence=level, model=curve.model).tail
        self.model = curve.model or (like.settings.model if like else DEFAULT_MODEL)
        self.planned = like.settings.trials if like else None
        self.unit = typed.get("unit", like.rig.unit if like else "")
        mu, sigma = (read_number(getattr(curve, k), flag(k), self.unit) for k in ("mu", "sigma"))
        self.truth = Truth(mu, sigma, curve.shape or self.model)
        if require is None:
            require = like.settings.require if like else getattr(typed.get("rig"), "require", ())
        rig = rig_of((copied(like, None, typed) if like else {}) | typed)
        by_sums = all(rule_named(name).has_own_mean_and_s(typed) for name in names)
        self.required, self.requirements = require, requirements_on(rig, require, by_sums)
        is_copied = like and (rig.unit, rig.log) == (like.rig.unit, like.rig.log)
        usual_sigma = like.settings.sigma_at_most if like and is_copied else None
        self.stated_sigma = stated_sigma(
            sigma_at_most, rig, typed.get("sigma_at_most", usual_sigma)
        )
        self._any_curve, self._confidence = bool(like and like.settings.any_curve), level
        self._guessed: dict[str, None] = {}
        self._remarks = [x for one in self.requirements for x in (one.warning, one.doubt) if x]
        if self.requirements and level < CONFIDENCE:
            self._remarks.append(lower_confidence_note(level))
        if self.stated_sigma and sigma / LINKS[self.model].sigma_factor > self.stated_sigma:
            self._remarks.append(
                "The guessed sigma is above the stated bound, so the plan is unsound."
            )
        elif self.stated_sigma:
            self._remarks.append(
                f"It is stated that {stated_sigma_words(self.stated_sigma, rig.unit, rig.log)}."
            )
        self.setups: list[Setup] = []
        for name in names:
            given = (copied(like, name, typed) if like else {}) | typed | {"design": name}
            if setup := self._setup(name, with_usual(given), alone=len(names) == 1):
                self.setups.append(setup)
        if not self.setups:
            raise LanglieError(self._remarks[-1])

    def _setup(self, design: str, given: dict[str, Any], alone: bool) -> Setup | None:
        """One design's setup, with missing options guessed; None if `--design all` leaves it out.

        Unless it is `alone`, a design passes over a --target that it cannot aim at.
        """
        rule = rule_named(design)
        rig = {name: given[name] for name in RIG_OPTIONS if name in given}
        options = {name: given[name] for name in rule.option_names() if name in given}
        if not alone and GROUPED_TARGET in rule.options and "target" in options:
            try:
                GROUPED_TARGET.kind.take(options["target"], "--target")
            except LanglieError:
                remark = f"{rule.title} cannot take that --target, so it aims at the median."
                self._remarks.append(remark)
                del options["target"]
        options |= rule.sized_for(options | rig, self.requirements)
        if missing := [one.name for one in rule.needs(rig_of(rig)) if one.name not in options]:
            guess = self.truth.guess(rule, rig_of(rig), options.get("target", 0.5))
            options |= {name: guess[name] for name in missing}
            self._guessed |= dict.fromkeys(map(flag, missing))
        try:
            setup = Setup.of(design, **options, **rig)
            for requirement in requirements_on(setup.rig, self.required, setup.has_own_mean_and_s):
                rule.check_requirement(setup, requirement)
            return setup
        except LanglieError as error:
            if not self.is_all or (rule.takes_plan and not self.requirements):
                raise
            self._remarks.append(f"{rule.title} is left out: {error}")
            return None

    def at_one_level(self) -> list[Setup]:
        """For a requirement on the median, the test that takes the fewest specimens; else none."""
        rig = self.setups[0].rig
        level = level_that_settles(rig, self.requirements)
        if level is None or any(x.options.get("ladder") == (level,) for x in self.setups):
            return []
        return [Setup.of("fixed", ladder=(level,), each=SIZES[0], **vars(rig))]

    def terms(self, any_curve: bool) -> Terms:
        """The terms on which a session would be judged at the end of its plan, but for its
        requirements."""
        any_curve, confidence = any_curve or self._any_curve, max(self._confidence, CONFIDENCE)
        return Terms((), Look.PLANNED, self.model, any_curve, confidence)

    @property
    def notes(self) -> list[str]:
        note = f"{listed(self._guessed)} not given, so set from the true curve: an ideal guess."
        return [note, *self._remarks] if self._guessed else self._remarks
