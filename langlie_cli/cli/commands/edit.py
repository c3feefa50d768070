"""`edit`."""

from typing import Annotated

import typer

from langlie_cli.cli.live.setup_prompts import with_quantities
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_questions import confirm_direction
from langlie_cli.cli.shared.entry_replies import (
    acknowledge,
    credit_warning,
    requirement_lines,
)
from langlie_cli.cli.shared.session_options import Json, Name, Reason, Where
from langlie_cli.cli.shared.setup_options import Text, read_meta, required, stated_sigma
from langlie_cli.errors import UsageError
from langlie_cli.notation import flag, listed, read_number
from langlie_cli.report.revisions.ledger import Archive
from langlie_cli.report.revisions.marking import withdraw
from langlie_cli.session import entries
from langlie_cli.session.history import history
from langlie_cli.session.reference import check_reference
from langlie_cli.session.schema import Event
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


def _reference(store: Store, session: Session, typed: str, mass: float | None) -> str:
    """The name of the reference to store, which must suit the test with any new drop mass."""
    if typed.strip().casefold() in ("", "none"):
        return ""
    reference, new_mass = store.choose(typed), {} if mass is None else {"mass": mass}
    check_reference(session.name, session.settings.model_copy(update=new_mass), reference)
    return reference.name


def edit(
    name: Name = None,
    sample: Annotated[Text, typer.Option(metavar="TEXT", help="What is tested.")] = None,
    operator: Annotated[Text, typer.Option(metavar="TEXT", help="Who runs the test.")] = None,
    from_trial: Annotated[
        int | None,
        typer.Option(metavar="N", help="The --operator or --meta holds from trial N on."),
    ] = None,
    trials: Annotated[int | None, typer.Option(metavar="N", help="The plan; 0 for none.")] = None,
    mass: Annotated[Text, typer.Option(metavar="KG", help="The drop mass.")] = None,
    date: Annotated[
        Text, typer.Option(metavar="DAY", help="The day of the shots, such as 2026-12-21.")
    ] = None,
    meta: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Any other fact; repeatable. KEY= removes it."),
    ] = None,
    require: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help="The requirements from now on, or none; repeatable."),
    ] = None,
    sigma_at_most: Annotated[
        Text, typer.Option(metavar="SIZE", help="The bound on sigma from now on, or none.")
    ] = None,
    reference: Annotated[
        Text, typer.Option(metavar="NAME", help="The session of a reference material, or none.")
    ] = None,
    reason: Reason = "",
    *,
    where: Where,
    as_json: Json = False,
) -> None:
    """Correct or add the sample, operator, date, plan or a requirement, even after closing.

    Example: langlie edit --sample RDX-117 --meta humidity=45% --reason "mistyped"
    """
    kg = None if mass is None else read_number(mass, "--mass", "kg")
    typed: dict[str, object] = {"sample": sample, "operator": operator, "trials": trials}
    typed |= {"mass": kg, "require": required(require), "sigma_at_most": sigma_at_most}
    typed |= {"reference": reference}
    changes = {key: value for key, value in typed.items() if value is not None}
    if not (changes or meta or date is not None):
        flags = [*map(flag, typed), "--date", "--meta"]
        raise UsageError(f"Say what to change: {listed(flags, last='or')}.")
    facts = read_meta(meta, date)
    if from_trial is not None and changes.keys() != (set() if facts else {"operator"}):
        raise UsageError(
            "--from-trial goes with --operator NAME or with --meta, and with no other change."
        )

    def act(now: Session) -> list[Event]:
        if from_trial is None:
            events = entries.edit(now, {**changes, "meta": facts}, reason)
        elif facts:
            events = entries.edit_conditions(now, from_trial, facts, reason)
        else:
            events = entries.hand_over(now, from_trial, operator or "", reason)
        if now.closed:
            withdraw(Archive(where.store).ledger_of(now), now, "corrected", console.warn)
        return events

    session = where.to_read(name)
    was_named = bool(session.settings.operator)
    if sigma_at_most is not None:
        changes["sigma_at_most"] = stated_sigma(sigma_at_most, session.rig) or 0.0
    if reference is not None:
        changes["reference"] = _reference(where.store, session, reference, kg)
    if require:
        texts = changes["require"] = with_quantities(dict(session.settings) | changes)["require"]
        confirm_direction(session.requirement(text).doubt for text in texts)
    known, session = len(session.events), where.store.change(session, act)
    stored = "; ".join(line.text for line in history(session)[known:])
    understood = requirement_lines(session) if require or mass or sigma_at_most else []
    acknowledge(session, f"{session.name}: {stored}", as_json, understood)
    if from_trial is None and session.events[-1].event == "conditions-changed":
        console.tell("Earlier days keep their own. To correct the first day's, add --from-trial 1.")
    if operator and from_trial is None and was_named and session.all_trials:
        console.warn(credit_warning(session, "`langlie record OUTCOME --operator NAME`"))
    for requirement in session.requirements if require and session.all_trials else ():
        for warning in filter(None, (requirement.warning, requirement.doubt)):
            console.warn(warning)
    if session.closed:
        last = Archive(where.store).ledger_of(session).latest()
        command = f"langlie close {session.typed_name} {last.flags if last else ''}"
        console.tell(f"`{command.strip()}` issues the corrected report.")
