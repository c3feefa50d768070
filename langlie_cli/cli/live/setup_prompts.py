"""Asking for what a new session still lacks: its design's options, and the facts of the day."""

import re
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from langlie_cli.cli.live.prompts import ask
from langlie_cli.cli.shared import console
from langlie_cli.designs.options import SIZE, Option, rig_of
from langlie_cli.designs.registry import DEFAULT_DESIGN, rule_named
from langlie_cli.designs.setup import requirements_on
from langlie_cli.errors import LanglieError
from langlie_cli.notation import in_full, listed
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.session.schema import MAX_TEXT, Settings
from langlie_cli.session.store import Store

IN_LOG = " On this log scale, 0.1 is a factor of 1.26, and 0.05 one of 1.12."


def ask_option(option: Option, given: dict[str, Any]) -> Any:
    """What it has now, or else its default, is offered."""
    rig, now = rig_of(given), given.get(option.name, option.default)
    question, why = option.question or option.help.rstrip("."), option.help
    if rig.log and option.kind is SIZE:
        question, why = f"{question}, in log10", why + IN_LOG
    values = now if isinstance(now, tuple) else [now]
    default = (
        None if now is None else " ".join(x if isinstance(x, str) else in_full(x) for x in values)
    )
    return ask(question, partial(option.read, unit=rig.unit), default, why)


def requirements_of(given: dict[str, Any]) -> tuple[Requirement, ...]:
    texts = given.get("require", getattr(given.get("rig"), "require", ()))
    return requirements_on(rig_of(given), texts)


def with_options(given: dict[str, Any], also: Sequence[Option] = ()) -> dict[str, Any]:
    """Ask for those that the design needs and lacks, and for `also`, until they go together."""
    rule = rule_named(given.get("design", DEFAULT_DESIGN))
    known = given | rule.sized_for(given, requirements_of(given))
    lacking = [one for one in rule.needs(rig_of(given)) if one.name not in known]
    wanted = [one for one in rule.options if one in lacking or one in also]
    while True:
        answers = {option.name: ask_option(option, given) for option in wanted}
        try:
            Settings.of(**known | answers | {"require": ()})  # no answer could mend a requirement
            return given | answers
        except LanglieError as error:
            if not wanted:
                raise
            console.tell(f"{error} Try again, or press Ctrl-C to cancel.")


def with_names(store: Store, given: dict[str, Any], typed: Collection[str]) -> dict[str, Any]:
    """Ask for the sample and the operator, unless they were typed. The last operator is offered."""
    last = store.latest()
    offers = {
        "sample": "",
        "operator": given.get("operator") or (last.settings.operator if last else ""),
    }

    def read(text: str) -> str:
        if len(text) > MAX_TEXT:
            raise LanglieError(f"Use {MAX_TEXT:,} characters at most.")
        return "" if text == "-" else text

    why = "It is printed in the report; - leaves it out."
    answers = {
        name: ask(name.capitalize() + ("" if offer else " (Enter to skip)"), read, offer, why)
        for name, offer in offers.items()
        if name not in typed
    }
    return given | answers


def missing_facts(given: dict[str, Any]) -> list[str]:
    """Those that the rig asks for in each test."""
    known = {key.casefold() for key in given.get("meta", {})}
    return (
        [fact for fact in given["rig"].ask if fact.casefold() not in known]
        if "rig" in given
        else []
    )


def with_facts(given: dict[str, Any]) -> dict[str, Any]:
    """All in one answer, as the operator reads them off; one by one if that cannot be split."""
    if not (facts := missing_facts(given)):
        return given
    why = "They are printed in the report. Give units too, as in 21 °C, 45 %."
    question = listed(facts).capitalize() + (", with commas between" if facts[1:] else "")
    line = ask(f"{question} (Enter to skip)", str, "", why)
    splits = (re.split(between, line) for between in ("$^", r";|,\s", r"\s+"))
    values = next((parts for parts in splits if len(parts) == len(facts)), None)
    if line and values is None:
        console.tell(f"That is not {len(facts)} answers, so here they are one at a time.")
        values = [ask(fact.capitalize(), str, "", why) for fact in facts]
    found = {
        fact: text[:200] for fact, text in zip(facts, values or [], strict=False) if text.strip()
    }
    return given | {"meta": given.get("meta", {}) | found}
