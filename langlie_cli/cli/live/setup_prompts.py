"""Asking for what a new session still lacks: its options, its terms and the day's facts."""

import re
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from langlie_cli.cli.live.prompts import ask, choose, yes_or_no
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_questions import is_meant_as_a_name
from langlie_cli.cli.shared.setup_options import stated_sigma
from langlie_cli.designs.fixed import level_that_settles
from langlie_cli.designs.options import SIZE, Option, rig_of
from langlie_cli.designs.registry import DEFAULT_DESIGN, design_options, rule_named
from langlie_cli.designs.setup import requirements_for, stored_requirement
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.links import LINKS
from langlie_cli.notation import capitalized, in_full, listed
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.session.days import UNITS, in_unit
from langlie_cli.session.schema import MAX_TEXT, Settings
from langlie_cli.session.state import Session
from langlie_cli.verdict.constants import DEFAULT_TRIALS
from langlie_cli.verdict.foresight import leaves_sigma_open

IN_LOG = " On this log scale, 0.1 is a factor of 1.26, and 0.05 one of 1.12."


def ask_option(option: Option, given: dict[str, Any]) -> Any:
    """Ask for one option, offering its value in `given` or else its default."""
    rig, now = rig_of(given), given.get(option.name, option.default)
    question, why = option.question or option.help.rstrip("."), option.help
    if rig.log and option.kind is SIZE:
        question, why = f"{question}, in log10", why + IN_LOG
    values = now if isinstance(now, tuple) else [now]
    words = (x if isinstance(x, str) else in_full(x) for x in values)
    default = None if now is None else " ".join(words)
    return ask(question, partial(option.read, unit=rig.unit), default, why)


def requirements_of(given: dict[str, Any]) -> tuple[Requirement, ...]:
    texts = given.get("require", getattr(given.get("rig"), "require", ()))
    return requirements_for(given, texts)


def with_quantities(given: dict[str, Any]) -> dict[str, Any]:
    """Take a bare comparison, such as `at least 80`, to be about the test's own result."""
    design, apparatus = given.get("design", DEFAULT_DESIGN), given.get("rig")
    kind = "limiting" if design == "threshold" else "median"
    has_one_result = design not in ("fixed", "run-down") and given.get("target") in (None, 0.5)
    if not (has_one_result and given.get("require")):
        return given

    def completed(text: str) -> str:
        names = "", getattr(apparatus, f"{kind}_name", ""), kind
        texts = (f"{name} {text.strip()}".strip() for name in names)
        readable = (x for x in texts if stored_requirement(rig_of(given), x).kind != "unreadable")
        return next(readable, text)

    return given | {"require": tuple(map(completed, given["require"]))}


def with_options(given: dict[str, Any], optional: Sequence[Option] = ()) -> dict[str, Any]:
    """Ask for the options that the design needs and lacks, and for the `optional` ones, until the
    answers go together."""
    rule = rule_named(given.get("design", DEFAULT_DESIGN))
    known = given | rule.sized_for(given, requirements_of(given))
    lacking = [x for x in rule.needs(rig_of(given)) if x.name not in known]
    wanted = [x for x in rule.options if x in lacking or x in optional]
    while True:
        answers = {option.name: ask_option(option, given) for option in wanted}
        try:
            Settings.of(**known | answers | {"require": ()})  # no answer could mend a requirement
            return given | answers
        except LanglieError as error:
            if not wanted:
                raise
            console.tell(f"{error} Try again, or press Ctrl-C to cancel.")


def with_names(
    recent: Sequence[Session], given: dict[str, Any], known: Collection[str]
) -> dict[str, Any]:
    """Ask for the sample and the operator, unless they are known. The last operator is offered."""
    last = recent[0].operator_of(recent[0].due) if recent else ""
    offers = {"sample": "", "operator": given.get("operator") or last}

    def read(text: str) -> str:
        if len(text) > MAX_TEXT:
            raise LanglieError(f"Use {MAX_TEXT:,} characters at most.")
        if not is_meant_as_a_name(text):
            raise LanglieError("Type the name, or - for none.")
        return "" if text == "-" else text

    why = "It is printed in the report; - leaves it out."
    answers = {
        name: ask(name.capitalize() + ("" if offer else " (Enter to skip)"), read, offer, why)
        for name, offer in offers.items()
        if name not in known
    }
    return given | answers


def missing_conditions(given: dict[str, Any]) -> list[str]:
    """The conditions, such as the temperature, that the rig asks for and `given` lacks."""
    known = {key.casefold() for key in given.get("meta", {})}
    return [fact for fact in getattr(given.get("rig"), "ask", ()) if fact.casefold() not in known]


def fact_label(fact: str) -> str:
    return fact + (f" ({unit})" if (unit := UNITS.get(fact.casefold())) else "")


def fact_value(fact: str, text: str) -> str:
    """A typed fact as it is stored. A bare number gets the unit that its question named."""
    return in_unit(text, UNITS.get(fact.casefold(), ""))[:200]


def with_facts(
    given: dict[str, Any], conditions: Sequence[str], lab_facts: Sequence[str]
) -> dict[str, Any]:
    """Ask for the rig's `conditions`, and then for each of the `lab_facts`.

    The conditions are taken in one answer, as the operator reads them off, or one by one if that
    answer cannot be split.
    """
    why, answers = "It is printed in the report. You may give another unit, as in 70 °F.", {}
    if conditions:
        question = capitalized(listed(map(fact_label, conditions)))
        question += ", with commas between" if len(conditions) > 1 else ""
        line = ask(f"{question} (Enter to skip)", str, "", why)
        splits = (re.split(between, line) for between in ("$^", ";", r",\s", ",", r"\s+(?=\d)"))
        values = next((parts for parts in splits if len(parts) == len(conditions)), [])
        answers = dict(zip(conditions, values, strict=False))
        if line and not values:
            console.tell(f"That is not {len(conditions)} answers, so here they are one at a time.")
            lab_facts = [*conditions, *lab_facts]
    for fact in lab_facts:
        if fact.casefold() not in map(str.casefold, answers):
            answers[fact] = ask(f"{capitalized(fact_label(fact))} (Enter to skip)", str, "", why)
    facts = {fact: fact_value(fact, text) for fact, text in answers.items() if text.strip()}
    return given | {"meta": given.get("meta", {}) | facts}


def is_curve_open(given: dict[str, Any]) -> bool:
    """Whether a tail is required, and nothing says on which curve it is to be judged."""
    has_tail = any(one.is_tail and not one.deviations for one in requirements_of(given))
    at_one_level = given.get("design") == "fixed" and len(given.get("ladder", ())) == 1
    needs_no_curve = at_one_level and not given.get("sigma_at_most")
    return has_tail and not needs_no_curve and not given.keys() & {"any_curve", "model"}


def with_curve(given: dict[str, Any]) -> dict[str, Any]:
    """Ask whether the specification prescribes a curve. If not, a tail is judged on any curve."""
    choices = {"no": "No: judge on the most cautious of four curves"}
    choices |= {name: f"Yes: {LINKS[name].description} ({name})" for name in LINKS}
    why = (
        "A few dozen trials cannot show how the chance of a go behaves far from the median. If "
        "the normal curve is wrong there, it passes far too many borderline lots. The most "
        "cautious of four curves does not."
    )
    answer = choose("Does the specification prescribe a curve?", choices, "no", why)
    return given | ({"any_curve": True} if answer == "no" else {"model": answer})


def with_fewest_specimens(given: dict[str, Any]) -> dict[str, Any]:
    """For a requirement on the median alone, offer to fire every shot at the level required."""
    rig, rule = rig_of(given), rule_named(given["design"])
    level = level_that_settles(rig, requirements_of(given))
    if level is None or not rule.takes_plan or given.get("precision"):
        return given
    name = getattr(given.get("rig"), "median_name", "") or "median"
    choices = {
        "keep": f"By the {rule.title} test, which also gives the {name}",
        "every": f"Every shot at {rig.show(level)}: the fewest specimens, but it gives no {name}",
    }
    why = "At one level, a lot that passes easily takes about 9 shots; otherwise, 12 to 20."
    if choose("How is the requirement to be tested?", choices, "keep", why) == "keep":
        return given
    kept = {key: x for key, x in given.items() if key not in (*design_options(), "trials")}
    return kept | {
        "design": "fixed",
        "ladder": (level,),
        "each": given.get("trials", DEFAULT_TRIALS),
    }


def does_sigma_matter(given: dict[str, Any]) -> bool:
    """Whether a bound on σ would narrow this test's answer: a tail, or a median on a steep curve.

    It does not for requirements that need no curve, or that bound σ themselves.
    """
    settings, requirements = Settings.of(**given), requirements_of(given | {"sigma_at_most": None})
    setup, unbounded = settings.setup(), [x for x in requirements if x.p and not x.stated_sigma]
    if setup.rule.only_level(setup) is not None:
        return False
    has_tail = settings.no_fire or settings.all_fire or any(one.is_tail for one in unbounded)
    if requirements:
        return bool(has_tail or (unbounded and leaves_sigma_open(setup)))
    return bool(has_tail or setup.rule.measures_tails(setup) or leaves_sigma_open(setup))


def with_stated_sigma(given: dict[str, Any]) -> dict[str, Any]:
    """Ask for the lab's bound on σ. None is offered, since one from the limits would be a guess."""
    rig, offer = rig_of(given), given.get("sigma_at_most")
    unit = "log10" if rig.log else rig.unit
    question = "Largest spread (sigma) that the specification allows" + f", in {unit}" * bool(unit)
    why = (
        "These trials cannot rule out a very wide spread, so without a bound even a good lot may "
        "end as NOT SHOWN. Take it from the specification or from earlier lots, never from a "
        "guess. "
        "Page 1 will state it." + IN_LOG * rig.log
    )
    question += ", or none" if offer else " (Enter for none)"
    sigma = ask(question, partial(stated_sigma, rig=rig), in_full(offer) if offer else "", why)
    return given | {"sigma_at_most": sigma}


def with_sigma_allowed_for(given: dict[str, Any]) -> dict[str, Any]:
    """Where it matters, ask for a bound on σ. Failing one, offer a design that measures σ."""
    if "sigma_at_most" in given or not does_sigma_matter(given):
        return given
    given = with_stated_sigma(given)
    setup = Settings.of(**given).setup()
    curve = setup.rule.suited_curve(setup)
    if given["sigma_at_most"] or not (
        curve and requirements_of(given) and leaves_sigma_open(setup)
    ):
        return given
    console.tell(
        f"A {setup.rule.title} test with these settings cannot rule out a wide spread, so even a "
        "good lot may end as NOT SHOWN."
    )
    why = "The Neyer test also fires farther out, to measure the spread."
    if not yes_or_no("Use the Neyer test instead?", False, why):
        return given
    kept = {key: x for key, x in given.items() if key not in design_options()}
    return kept | {"design": "neyer", **rule_named("neyer").guess(setup.rig, *curve, 0.5)}
