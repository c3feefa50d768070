"""`edit`."""

from typing import Annotated

import typer

from langlie_cli.cli.live.setup_prompts import with_quantities
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_questions import confirm_direction
from langlie_cli.cli.shared.entry_replies import (
    acknowledge,
    credit_warning,
    last_entry,
    requirement_lines,
)
from langlie_cli.cli.shared.session_options import Json, Name, Reason, Where
from langlie_cli.cli.shared.setup_options import Text, read_meta, required
from langlie_cli.designs.setup import stored_requirement
from langlie_cli.errors import UsageError
from langlie_cli.notation import flag, listed, read_number
from langlie_cli.report.revisions.ledger import Archive
from langlie_cli.report.revisions.marking import withdraw
from langlie_cli.session import entries
from langlie_cli.session.schema import Event
from langlie_cli.session.state import Session


def edit(
    name: Name = None,
    sample: Annotated[Text, typer.Option(metavar="TEXT", help="What is tested.")] = None,
    operator: Annotated[Text, typer.Option(metavar="TEXT", help="Who runs the test.")] = None,
    from_trial: Annotated[
        int | None, typer.Option(metavar="N", help="With --operator: who took over at trial N.")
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
    typed |= {"mass": kg, "require": required(require)}
    changes = {key: value for key, value in typed.items() if value is not None}
    if not (changes or meta or date is not None):
        flags = [*map(flag, typed), "--date", "--meta"]
        raise UsageError(f"Say what to change: {listed(flags, last='or')}.")
    facts = read_meta(meta, date)
    if from_trial is not None and (changes.keys() != {"operator"} or facts):
        raise UsageError("--from-trial goes with --operator NAME, and with no other change.")

    def act(now: Session) -> list[Event]:
        if from_trial is None:
            events = entries.edit(now, {**changes, "meta": facts}, reason)
        else:
            events = entries.hand_over(now, from_trial, operator or "", reason)
        if now.closed:
            withdraw(Archive(where.store).ledger_of(now), now, "corrected", console.warn)
        return events

    session = where.to_read(name)
    was_named = bool(session.settings.operator)
    if require:
        texts = changes["require"] = with_quantities(dict(session.settings) | changes)["require"]
        confirm_direction(stored_requirement(session.rig, text).doubt for text in texts)
    session = where.store.change(session, act)
    understood = requirement_lines(session) if require or mass else []
    acknowledge(session, f"{session.name}: {last_entry(session)}", as_json, understood)
    if operator and from_trial is None and was_named and session.all_trials:
        console.warn(credit_warning(session, "`langlie record OUTCOME --operator NAME`"))
    for requirement in session.requirements if require and session.all_trials else ():
        for warning in filter(None, (requirement.warning, requirement.doubt)):
            console.warn(warning)
    if session.closed:
        last = Archive(where.store).ledger_of(session).latest()
        command = f"langlie close {session.typed_name} {last.flags if last else ''}"
        console.tell(f"`{command.strip()}` issues the corrected report.")
