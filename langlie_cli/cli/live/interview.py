"""Setting up a test by questions: the rig, what to find, and then a review of it all."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from langlie_cli.cli.live.prompts import ask, choose, yes_or_no
from langlie_cli.cli.live.recall import as_last_time, last_on_rig, of_today, recent_sessions
from langlie_cli.cli.live.setup_prompts import (
    does_sigma_matter,
    fact_label,
    fact_value,
    is_curve_open,
    missing_conditions,
    requirements_of,
    with_curve,
    with_facts,
    with_fewest_specimens,
    with_names,
    with_options,
    with_quantities,
    with_sigma_allowed_for,
    with_stated_sigma,
)
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_questions import confirm_direction
from langlie_cli.cli.shared.setup_options import required
from langlie_cli.designs.options import COUNT, RIG_OPTIONS, Option, rig_of
from langlie_cli.designs.registry import DEFAULT_DESIGN, DESIGNS, design_options, rule_named
from langlie_cli.designs.rig import METRES
from langlie_cli.designs.set_levels import EACH
from langlie_cli.designs.setup import direction_doubts, requirements_on
from langlie_cli.errors import LanglieError, NotStoredError
from langlie_cli.notation import capitalized, in_full, percent, read_probability, with_unit
from langlie_cli.report.views.letterhead import read_letterhead
from langlie_cli.requirements.reading import EXAMPLES
from langlie_cli.session.history import option_words, rig_words
from langlie_cli.session.names import folded
from langlie_cli.session.rigs import readable_rigs, with_rig_options, with_usual
from langlie_cli.session.schema import Settings, now
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store
from langlie_cli.verdict.constants import DEFAULT_TRIALS

TAILS = {"no_fire": 0.001, "all_fire": 0.999}
GOALS: dict[str, tuple[str, dict[str, Any]]] = {
    "threshold": ("The lowest level that gives a go in 6 tries (the 1-in-6 test)", {}),
    "threshold 20": ("A level at which none of 20 tries goes (the 0-of-20 test)", {"clear": 20}),
    "bruceton": ("The 50% level, by equal steps up and down (Bruceton)", {}),
    "langlie": ("The 50% level, with no need to choose a step (Langlie)", {}),
    "bayes low": ("A low level, at which only 1 in 100 goes", {"target": 0.01}),
    "bayes high": ("A high level, at which 99 in 100 go", {"target": 0.99}),
    "bayes tails": (
        "All-fire and no-fire levels, at 99.9% unless you change that",
        {"target": 0.999, **TAILS},  # of all designs, this brings both levels closest
    ),
    "run-down": ("A mean and standard deviation, from equal shots at each level (a run-down)", {}),
    "fixed": ("How many go at one level, or at each of a few that you set", {}),
}
WHY_RIG = (
    "A rig sets the unit and the levels, and says how to set each. Check a preset against your "
    "own apparatus; `langlie rigs` shows them, and writes a file for a rig of your own."
)
WHY_GOAL = (
    "If a procedure or a customer names the test, choose that. The 1-in-6 and 0-of-20 tests are "
    "rough screens. To compare lots, find the 50% level. For a safety margin, find the low level, "
    "or the all-fire and no-fire levels; these take 30 specimens or more. Primers get a run-down."
)
WHY_REQUIRE = (
    "What the sample must meet, in the words of its specification. Put ; between several, or type "
    "none. The report then says met, not met or not shown."
)
WHY_LOG = (
    "Say yes if levels go up in ratios (10, 20, 40), or the range is more than tenfold. On a log "
    "scale no answer can come out below zero."
)


class ReviewLine(NamedTuple):
    label: str
    value: str
    change: Callable[[], None]
    key: str = ""  # its option or fact, if it can be carried over from an earlier test


def _examples(settings: Settings) -> str:
    """Requirements that suit this test."""
    setup = settings.setup()
    if setup.design == "threshold":
        rungs = sorted(setup.options.get("ladder") or setup.rig.levels or ())
        return f'"at least {in_full(rungs[len(rungs) // 2])}"'
    if setup.design == "run-down":
        return '"mean + 5s at most 15"'
    if setup.target == 0.5 and setup.design != "fixed":
        return '"median at least 25"'
    way = ("at most", "at least")[:: setup.rig.direction]
    return f'"all-fire 99% {way[0]} 35" or "no-fire 1% {way[1]} 10"'


class Interview:
    """The set-up questions. Nothing in `given` is asked for, but the review can change it."""

    def __init__(self, store: Store, name: str | None, given: dict[str, Any]) -> None:
        self._store, self._name, self._given = store, name, dict(given)
        self._goal, self._reviewing = "", False
        self._recent = recent_sessions(store)
        self._lab = read_letterhead(store.folder, console.warn)
        self._carried: dict[str, Any] = {}  # what came from earlier tests, by its option or fact

    def run(self) -> tuple[str, Settings]:
        if "rig" not in self._given and not self._given.keys() & RIG_OPTIONS.keys():
            self._ask_rig()
        elif "rig" not in self._given:
            self._ask_own_rig(keep=True)
        elif "design" not in self._given:
            self._recall(last_on_rig(self._recent, self._given))
        is_recalled = "design" in self._carried
        if "design" not in self._given:
            self._ask_goal()
        elif not self._given.keys() & design_options().keys() and not is_recalled:
            self._ask_options(every=True)
        self._given = with_quantities(self._given)
        lacks_mass = "rig" in self._given and "mass" not in self._given
        if self._is_drop_test and lacks_mass and not is_recalled:
            self._ask_mass()
        if "require" not in self._given:
            self._ask_requirement()
        elif "require" not in self._carried:
            self._ask_terms()
        self._ask_heading()
        confirm_direction(direction_doubts(rig_of(self._given), ()))
        self._review()
        return self._name or self._made_up_name(), Settings.of(**self._given)

    def _recall(self, last: Session | None) -> None:
        if last:
            self._take(as_last_time(last, self._given))

    def _take(self, offers: dict[str, Any]) -> None:
        """Fill in from earlier tests whatever is not given, and note it for the review."""
        meta, offered = self._given.get("meta", {}), offers.get("meta", {})
        self._carried |= {key: x for key, x in offers.items() if key not in self._given}
        self._carried |= {fact: text for fact, text in offered.items() if fact not in meta}
        self._given = offers | self._given | {"meta": offered | meta}

    def _ask_heading(self) -> None:
        """Ask for the sample, operator and conditions. Today's are only shown, in the review."""
        offers, asked_today = of_today(self._recent, self._given)
        self._take(offers)
        given = with_names(self._recent, self._given, self._given)
        conditions = [x for x in missing_conditions(given) if x.casefold() not in asked_today]
        self._given = with_facts(given, conditions, self._lab.lacking(given["meta"]))

    def _forget(self, *names: str) -> None:
        self._given = {name: value for name, value in self._given.items() if name not in names}

    def _ask_rig(self) -> None:
        rigs, last = readable_rigs(self._store.folder, console.warn), next(iter(self._recent), None)
        choices = {
            name: f"{rig.apparatus.title} ({'preset' if rig.apparatus.preset else 'your own'})"
            for name, rig in rigs.items()
        }
        if last:
            rig = last.settings.rig.title if last.settings.rig else last.rig.unit or "no unit"
            method = last.rule.usual_name(last.setup)
            choices["same"] = f"The same as last time ({last.name}: {rig}, {method})"
        choices["another"] = "Another rig"
        key = choose("Which rig?", choices, "same" if last else next(iter(choices)), WHY_RIG)
        self._forget("rig", *RIG_OPTIONS, *design_options())
        if last and key == "same":
            self._recall(last)
        elif key in rigs:
            self._given = with_rig_options(rigs[key], self._given)
            if "design" not in self._given:
                self._recall(last_on_rig(self._recent, self._given))
        else:
            self._ask_own_rig(keep=False)

    def _ask_own_rig(self, keep: bool) -> None:
        given = self._given
        if not (keep and "unit" in given):
            read = partial(RIG_OPTIONS["unit"].read, unit="")
            why = "What the level is measured in."
            given["unit"] = ask("Unit of the levels, such as cm (Enter for none)", read, "", why)
        if not (keep and given.keys() & {"resolution", "levels"}):
            question = "The rig's smallest step, or its levels as 5,10,20 (Enter for any)"
            why = "Only levels that the rig can be set to will be asked for."
            given |= ask(question, self._read_grid, "", why)
        if not (keep and "log" in given) and min(given.get("levels", [1])) > 0:
            given["log"] = yes_or_no("Work on a log scale?", False, WHY_LOG)
        if not keep:
            why = "Say no for a gap test, in which a wider gap makes a go less likely."
            given["decreasing"] = not yes_or_no("Does a higher level give more goes?", True, why)
        if self._is_drop_test and "resolution" in given and not given.get("log"):
            given.setdefault("rig_min", given["resolution"])

    def _read_grid(self, text: str) -> dict[str, Any]:
        unit = self._given["unit"]
        several = ";" in text or len(text.removesuffix(unit).replace(",", " ").split()) > 2
        name = "levels" if several else "resolution"
        grid = {name: RIG_OPTIONS[name].read(text, unit)} if text else {}
        rig_of(self._given | grid)
        return grid

    @property
    def _is_drop_test(self) -> bool:
        is_length = self._given.get("unit", "").casefold() in METRES
        return is_length and not self._given.get("decreasing")

    def _ask_goal(self) -> None:
        fixed = "levels" in self._given
        choices = {k: text for k, (text, _) in GOALS.items() if fixed or "threshold" not in k}
        usual = getattr(self._given.get("rig"), "design", None) or DEFAULT_DESIGN
        choices["other"] = "Something else: choose a design by name"
        default = usual if usual in choices else "other"
        key = choose("What should the test find?", choices, default, WHY_GOAL)
        if key != self._goal:
            self._forget(*design_options(), *(["require", *TAILS] if self._reviewing else []))
        self._goal = key if key != "other" else ""
        if key == "other":
            titles = {name: rule_named(name).title for name in DESIGNS}
            why = "See docs/which-design.md."
            self._given["design"] = choose("Which design?", titles, usual, why)
        else:
            self._given |= {"design": key.split()[0], **GOALS[key][1]}
        self._ask_options(every=key == "other")

    def _ask_options(self, every: bool) -> None:
        """Ask for the design's options; with `every`, even those that have a default.

        A rig's usual options are taken for its usual design, and only offered for any other.
        """
        self._given = with_quantities(with_usual(self._given))
        rule, apparatus = rule_named(self._given["design"]), self._given.get("rig")
        optional = [x for x in rule.options if every and x.question and x.default is not None]
        if apparatus and apparatus.design != self._given["design"]:
            optional += rule.needs(rig_of(self._given))
        if rule.takes_plan:
            self._given.setdefault("trials", DEFAULT_TRIALS)
        else:
            self._forget("trials", "precision")
        self._given = with_options(self._given, optional)

    def _ask_checked(self, name: str, question: str, read: Callable[[str], Any], why: str) -> None:
        def checked(text: str) -> Any:
            value = read(text) if text not in ("", "-") else None
            Settings.of(**self._given | {name: value})
            return value

        value = self._given.get(name, "")
        default = value if isinstance(value, str) else in_full(value)
        question += "" if default else " (Enter to skip)"
        self._given[name] = ask(question, checked, default, why)
        if self._given[name] is None:
            self._forget(name)

    def _ask_text(self, name: str) -> None:
        self._ask_checked(name, name.capitalize(), str, "It is printed in the report; - clears it.")

    def _ask_mass(self) -> None:
        read = partial(RIG_OPTIONS["mass"].read, unit="")
        self._ask_checked("mass", "Drop mass in kg", read, "Heights are then given in joules too.")

    def _ask_plan(self) -> None:
        read = partial(Option("trials", COUNT, "").read, unit="")
        self._ask_checked("trials", "Trials planned", read, "You can stop sooner, or go on.")

    def _ask_requirement(self) -> None:
        settings = Settings.of(**self._given)
        examples = _examples(settings)

        def read(line: str) -> tuple[str, ...]:
            texts = () if line == "-" else required(line.split(";"))
            try:
                return Settings.of(**with_quantities(self._given | {"require": texts})).require
            except LanglieError as error:
                raise LanglieError(str(error).replace(EXAMPLES, examples)) from None

        offer = "; ".join(settings.require)
        question = f"Requirement, such as {examples}{', or none' if offer else ' (Enter for none)'}"
        self._given["require"] = ask(question, read, offer, WHY_REQUIRE)
        self._ask_terms()

    def _ask_terms(self) -> None:
        """Settle what the requirement implies: the curve and its σ, or a test at one level."""
        for requirement in requirements_of(self._given):
            console.tell(f"Understood as: {requirement.understood}. {requirement.warning}".strip())
        try:
            confirm_direction(one.doubt for one in requirements_of(self._given))
        except NotStoredError:
            self._forget("require")
            self._ask_requirement()
            return
        self._given = with_sigma_allowed_for(with_fewest_specimens(self._given))
        if is_curve_open(self._given):
            self._given = with_curve(self._given)
        unsized = {name: value for name, value in self._given.items() if name != EACH.name}
        rule = rule_named(self._given["design"])
        for name, needed in rule.sized_for(unsized, requirements_of(self._given)).items():
            if needed > self._given.get(name, 0):
                console.tell(f"To show that takes {needed:,} trials, so the plan is raised to it.")
                self._given[name] = needed

    def _ask_curve(self) -> None:
        self._forget("any_curve", "model")
        self._given = with_curve(self._given)

    def _ask_sigma(self) -> None:
        self._given = with_stated_sigma(self._given)

    def _ask_tails(self) -> None:
        def read(text: str) -> dict[str, float]:
            p = read_probability(text if "%" in text else f"{text}%", "The reliability")
            if not 0.5 < p <= 1 - 1e-9:
                raise LanglieError("Give a percentage above 50 and below 100, such as 99.9.")
            aim = {"target": p} if self._goal == "bayes tails" else {}
            return {"no_fire": float(f"{1 - p:.9g}"), "all_fire": p, **aim}

        why = "The share that must go at the all-fire level, and not go at the no-fire level."
        self._given |= ask("Reliability, in %", read, percent(self._given["all_fire"]), why)

    def _ask_fact(self, fact: str) -> None:
        meta = self._given.get("meta", {})
        read, label = partial(fact_value, fact), capitalized(fact_label(fact))
        text = ask(label, read, meta.get(fact, ""), "- clears it.")
        self._given["meta"] = {k: v for k, v in (meta | {fact: text}).items() if v not in ("", "-")}

    def _ask_name(self) -> None:
        why = "The name of its files, such as lot-42."
        self._name = ask("Name", self._store.check_free, self._name or self._made_up_name(), why)

    def _made_up_name(self) -> str:
        words = re.findall(r"[^\W_]+", self._given.get("sample", ""))
        stem = "-".join([*words, f"{now():%Y-%m-%d}"])[-40:].lstrip("-")
        taken = {folded(name) for name in self._store.names()}
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        return next(name for name in names if folded(name) not in taken)

    def _change_rig(self) -> None:
        self._forget("design", "require", "trials", "precision", "any_curve", "model", *TAILS)
        self._forget("sigma_at_most")
        self._ask_rig()
        if "design" not in self._given:
            self._ask_goal()

    def _change_options(self) -> None:
        rule = rule_named(self._given["design"])
        options = [x for x in rule.options if x.name in self._given or (x.question and x.default)]
        self._given = with_options(self._given, options)

    def _rows(self) -> Iterator[ReviewLine]:
        settings = Settings.of(**self._given)
        setup = settings.setup()
        options = ", ".join(option_words(setup))
        yield ReviewLine("Rig", rig_words(setup.rig, settings.rig), self._change_rig)
        yield ReviewLine("Test", setup.rule.usual_name(setup), self._ask_goal)
        yield ReviewLine("Its settings", options, self._change_options)
        if setup.rule.takes_plan:
            yield ReviewLine("Trials planned", str(settings.trials or ""), self._ask_plan)
        if self._is_drop_test:
            mass = f"{setup.rig.mass:g} kg" if setup.rig.mass else ""
            yield ReviewLine("Drop mass", mass, self._ask_mass, "mass")
        for name in ("sample", "operator"):
            change = partial(self._ask_text, name)
            yield ReviewLine(name.capitalize(), getattr(settings, name), change, name)
        listed_facts = [*getattr(settings.rig, "ask", ()), *self._lab.ask, *settings.meta]
        for fact in dict.fromkeys(listed_facts):
            change = partial(self._ask_fact, fact)
            yield ReviewLine(capitalized(fact), settings.meta.get(fact, ""), change, fact)
        if settings.all_fire:
            yield ReviewLine("Reliability", percent(settings.all_fire), self._ask_tails)
        requirements = requirements_on(setup.rig, settings.require, setup.has_own_mean_and_s)
        understood = "; ".join(one.understood for one in requirements)
        yield ReviewLine("Requirement", understood, self._ask_requirement, "require")
        if settings.sigma_at_most or does_sigma_matter(self._given):
            sigma = settings.sigma_at_most
            stated = with_unit(in_full(sigma), setup.rig.size_unit) if sigma else ""
            yield ReviewLine("Sigma at most", stated, self._ask_sigma, "sigma_at_most")
        if any(one.is_tail for one in requirements):
            curve = "the most cautious of four" if settings.any_curve else settings.model
            yield ReviewLine("Curve", curve, self._ask_curve)
        yield ReviewLine("Name", self._name or self._made_up_name(), self._ask_name)

    def _review(self) -> None:
        self._reviewing = True
        while True:
            rows = {str(number): row for number, row in enumerate(self._rows(), 1)}
            console.tell("")
            current = self._given | self._given.get("meta", {})
            unchanged = {key for key, x in self._carried.items() if x == current.get(key)}
            carried = [row for row in rows.values() if row.value and row.key in unchanged]
            for number, row in rows.items():
                value = f"{row.value or '-'}{' *' * (row in carried)}"
                console.tell(f"{number:>3}  {row.label:15} {value}", indent=21)
            if carried:
                console.tell("     * as in an earlier test: check that it still holds")
            why = "Nothing is stored until you press Enter. Ctrl-C cancels."
            answer = ask("Enter to start, or a number to change", str, "", why)
            if answer.casefold() in ("", "y", "yes"):
                return
            if answer in rows:
                before = dict(self._given)
                try:
                    rows[answer].change()
                except LanglieError as error:
                    console.tell(str(error))
                    self._given = before
