"""`record` and `next`."""

from functools import partial
from typing import Annotated

import typer

from langlie_cli.cli.shared import console, entry_questions, entry_replies
from langlie_cli.cli.shared.session_options import Json, Name, Where
from langlie_cli.errors import UsageError
from langlie_cli.session import entries
from langlie_cli.session.history import handover_words
from langlie_cli.session.schema import Event, Recorded
from langlie_cli.session.state import Session
from langlie_cli.session.tallies import read_tally


def next_(name: Name = None, *, where: Where, as_json: Json = False) -> None:
    """Show the level to set, and why. Changes nothing.

    Example: langlie next
    """
    session = where.to_read(name)
    if as_json:
        session.require_open()
        console.emit(entry_replies.next_json(session))
    else:
        entry_replies.show_next(session)


def record(
    outcome: Annotated[
        list[str],
        typer.Argument(
            metavar="OUTCOME",
            help="go or no-go (g/n, yes/no, 1/0, fire/no-fire), or the rig's word; spoiled, for a "
            "shot with no outcome; or at set levels a tally, such as 22/25.",
        ),
    ],
    at: entry_questions.At = None,
    note: Annotated[
        str, typer.Option(metavar="TEXT", help="A note; or what spoiled the shot.")
    ] = "",
    operator: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who fires, from this shot on.")
    ] = None,
    trial: Annotated[
        int | None, typer.Option(metavar="N", help="Refuse unless N is the trial due.")
    ] = None,
    force: entry_questions.Force = False,
    *,
    where: Where,
    as_json: Json = False,
) -> None:
    """Store the outcome of the trial due, and show the next level.

    Example: langlie record no-go --at 30.5 --note "new anvil"
    """
    words = " ".join(outcome)
    count, rest = read_tally(words)
    if rest if count else len(outcome) > 1 and outcome[-1][:1].isdigit():
        raise UsageError(f"Give the level with --at, as in `--at {outcome[-1]}`.")
    session = where.to_change()
    if count:
        typed = entry_questions.tally_level(session, count, at, force)
        act = partial(entries.tally, count=count, note=note)
    elif session.means_spoiled(words):
        typed = entry_questions.level_from(session, at, force)._replace(was_questioned=not note)
        act = partial(entries.spoiled, reason=entry_questions.why_spoiled(session, note))
    else:
        act = partial(entries.record, seen=session.seen(words), note=note)
        typed = entry_questions.level_from(session, at, force)
    act = partial(act, level=typed.level, trial=trial, force=typed.force)

    def by_operator(now: Session) -> list[Event]:
        now.require_open()
        return [
            *([] if operator is None else entries.operator_from(now, now.due, operator)),
            *act(now),
        ]

    before = session
    session = where.store.change(session, by_operator, only_as_seen=typed.was_questioned)
    typed.warn()
    if isinstance(event := session.events[-1], Recorded):
        details = entry_replies.trial_json(session.trials[-1])
    else:
        details = event.model_dump()
    details["operator"] = name = session.operator_of(session.due)
    is_handed_over = name != before.operator_of(before.due)
    handover = [handover_words(before.due, name)] if is_handed_over else []
    line = entry_replies.stored_line(session)
    entry_replies.acknowledge(session, line, as_json, handover, **details)
