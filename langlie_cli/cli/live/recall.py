"""What earlier tests offer to the set-up of the next. The review marks all that is taken."""

from collections.abc import Sequence
from typing import Any

from langlie_cli.cli.live.setup_prompts import missing_conditions
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.setup_options import copied, copied_heading
from langlie_cli.designs.options import RIG_OPTIONS
from langlie_cli.fitting.links import DEFAULT_MODEL
from langlie_cli.notation import quoted
from langlie_cli.report.dossier import Dossiers
from langlie_cli.session.schema import now
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


def recent_sessions(store: Store) -> list[Session]:
    """The real tests in the folder, the one last worked on first."""
    real = (x for test in Dossiers(store) if (x := test.session) and not x.settings.simulated)
    return sorted(real, key=lambda session: session.changed, reverse=True)


def last_on_rig(recent: Sequence[Session], given: dict[str, Any]) -> Session | None:
    """The latest test on the rig in `given`, if that rig's file has not changed since."""
    options = {name: given[name] for name in RIG_OPTIONS if name in given}
    on_it = (x for x in recent if x.settings.rig and x.settings.rig == given.get("rig"))
    return next((x for x in on_it if options.items() <= x.setup.as_options().items()), None)


def as_last_time(last: Session, given: dict[str, Any]) -> dict[str, Any]:
    """`given`, completed with the rig, the design and the requirement of an earlier test."""
    heading = copied_heading(last) | {"require": last.settings.require}
    heading.pop("operator", None)
    if unreadable := [one.text for one in last.requirements if one.kind == "unreadable"]:
        console.warn(f"The requirement of {last.name} cannot be read: {quoted(unreadable[0])}.")
    if unreadable or "design" in given:  # it was for another design
        del heading["require"]
    if not any(one.is_tail for one in last.requirements) and last.settings.model == DEFAULT_MODEL:
        del heading["model"]  # nobody chose it
    meta = heading.get("meta", {}) | given.get("meta", {})
    return copied(last, given.get("design"), {}) | heading | given | {"meta": meta}


def _latest_facts(session: Session) -> dict[str, str]:
    return {fact: text for fact in session.meta if (text := session.fact_at(fact, session.due))}


def of_today(recent: Sequence[Session], given: dict[str, Any]) -> tuple[dict[str, Any], set[str]]:
    """What the tests begun today offer, and the conditions they asked for, answered or not.

    The one last worked on offers its operator, and its sample if this rig has yet to test that
    today. Each condition comes from the latest test that has it, on any rig.
    """
    today = [x for x in recent if x.document.created.date() == now().date() and not x.given_date]
    if not today:
        return {}, set()
    latest = today[0].settings
    said = {key.casefold(): text for x in today[::-1] for key, text in _latest_facts(x).items()}
    meta = {x: said[x.casefold()] for x in missing_conditions(given) if x.casefold() in said}
    offers: dict[str, Any] = {"operator": today[0].operator_of(today[0].due), "meta": meta}
    rig_name = getattr(given.get("rig"), "name", None)
    tested = {x.settings.sample for x in today if getattr(x.settings.rig, "name", None) == rig_name}
    if rig_name and latest.sample and latest.sample not in tested:
        offers["sample"] = latest.sample
    return offers, {x.casefold() for one in today for x in getattr(one.settings.rig, "ask", ())}
