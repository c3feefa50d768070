"""What an operator can do to a session. Each function checks a request and returns its events."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from langlie_cli.designs.replay import AuditedTrial, audit
from langlie_cli.errors import LanglieError, NotStoredError, UsageError
from langlie_cli.notation import counted, flag, in_full, outcome_name, printable, shortened
from langlie_cli.session import schema
from langlie_cli.session.days import (
    conditions_of,
    first_trial_of_last_day,
    in_unit_of,
    stored_names,
)
from langlie_cli.session.entry_doubts import outside
from langlie_cli.session.schema import MAX_TEXT, MAX_TRIALS, Event, now, validated
from langlie_cli.session.state import Seen, Session, Trial, data_hash
from langlie_cli.session.tallies import Tally, in_design_order


def _event(kind: type[Event], name: str, **fields: Any) -> Event:
    return validated(kind, "The {}".format, event=name, time=now(), **fields)


def _together(events: list[Event]) -> list[Event]:
    """The events with one time, which marks them as one action of the operator's."""
    return [event.model_copy(update={"time": events[0].time}) for event in events]


def _recorded(trial: Trial, suggested: float, exact: float) -> Event:
    fields = {"trial": trial.number, "level": float(trial.level), "outcome": trial.outcome}
    fields["word"] = trial.word
    return _event(
        schema.Recorded, "recorded", **fields, suggested=suggested, exact=exact, note=trial.note
    )


def check_room(session: Session, more: int) -> None:
    session.require_open()
    if len(session.all_trials) + more > MAX_TRIALS:
        raise LanglieError(
            f"A session holds {MAX_TRIALS:,} trials at most. Start another with "
            f"`langlie new NAME --like {session.typed_name}`, or use `langlie analyze` on a table."
        )


def _check_level(session: Session, level: float, force: bool) -> None:
    if (reason := outside(session.setup, level)) and not force:
        raise NotStoredError(f"{reason} Nothing was stored. If it is right, add --force.")


def _levels_for_shots(
    session: Session, more: int, level: float | None, trial: float | None, force: bool
) -> tuple[float, float, float]:
    """The tested, suggested and exact levels of the next `more` shots, if they can be stored."""
    check_room(session, more)
    if trial is not None and trial != session.due:
        raise NotStoredError(
            f"Trial {session.due} is due, not trial {in_full(trial)}; nothing was stored. "
            "`langlie status` shows what is recorded."
        )
    _, exact, suggested = (float(part[0]) for part in session.rule.propose())
    if level is not None:
        _check_level(session, level, force)
    return suggested if level is None else float(level), suggested, exact


def record(
    session: Session,
    seen: Seen,
    level: float | None = None,
    note: str = "",
    trial: float | None = None,
    force: bool = False,
) -> list[Event]:
    level, suggested, exact = _levels_for_shots(session, 1, level, trial, force)
    tested = Trial(session.due, level, seen.go, note=note).seen_as(seen.word)
    return [_recorded(tested, suggested, exact)]


def spoiled(
    session: Session,
    reason: str,
    level: float | None = None,
    trial: float | None = None,
    force: bool = False,
) -> list[Event]:
    level, _, _ = _levels_for_shots(session, 0, level, trial, force)
    if isinstance(reason, str) and not reason.strip():
        raise UsageError('Say what spoiled the shot, as in --note "peg broke".')
    return [_event(schema.Spoiled, "spoiled", level=level, reason=reason)]


def _check_takes_tallies(session: Session) -> None:
    if not session.setup.rule.takes_tallies:
        raise LanglieError(
            f"A {session.setup.rule.title} test needs its outcomes in order, so it takes no "
            "tally. Record the trials one by one, or use --design fixed or run-down."
        )


def _tallied(first: Trial, count: Tally, suggested: float, exact: float) -> Event:
    fields = {"trial": first.number, "level": float(first.level), **count._asdict()}
    return _event(
        schema.Tallied, "tallied", **fields, suggested=suggested, exact=exact, note=first.note
    )


def tally(
    session: Session,
    count: Tally,
    level: float | None = None,
    note: str = "",
    trial: float | None = None,
    force: bool = False,
) -> list[Event]:
    _check_takes_tallies(session)
    count.check()
    level, suggested, exact = _levels_for_shots(session, count.shots, level, trial, force)
    return [_tallied(Trial(session.due, level, True, note=note), count, suggested, exact)]


class SpoiledShot(NamedTuple):
    after: int  # so many of the table's trials
    level: float
    reason: str


def imported(
    session: Session,
    trials: Sequence[Trial],
    ordered: bool,
    spoiled_shots: Sequence[SpoiledShot],
    **source: Any,
) -> tuple[list[Event], list[AuditedTrial]]:
    """The events for a table's new shots, and the level that the design gives before each trial.

    The trials of a table that is not `ordered` become a tally for each level. `source` has fields
    of `schema.Imported`.
    """
    check_room(session, len(trials))
    fields = {name: _cut(value) for name, value in source.items()}
    fields |= {"trials": len(trials), "sha256": data_hash(trials), "spoiled": len(spoiled_shots)}
    if ordered:
        groups = [[trial] for trial in trials]
    else:
        _check_takes_tallies(session)
        groups = in_design_order(session.replay(len(trials)), trials)
    trials = [trial for group in groups for trial in group]
    audited = audit(session.replay(len(trials)), [t.level for t in trials], [t.go for t in trials])
    events = [_event(schema.Imported, "imported", **fields, tallies=0 if ordered else len(groups))]
    done, waiting = 0, sorted(spoiled_shots)
    for group in groups:
        while waiting and waiting[0].after <= done:
            events.append(_spoiled(waiting.pop(0)))
        first, (suggested, exact, _) = group[0].but(number=session.due + done), audited[done]
        if ordered:
            events.append(_recorded(first, suggested, exact))
        else:
            notes = "; ".join(dict.fromkeys(trial.note for trial in group if trial.note))
            first = first.but(note=notes[:MAX_TEXT])
            events.append(_tallied(first, Tally.of(group), suggested, exact))
        done += len(group)
    return [*events, *map(_spoiled, waiting)], audited


def _spoiled(shot: SpoiledShot) -> Event:
    return _event(schema.Spoiled, "spoiled", level=shot.level, reason=_cut(shot.reason))


def _cut(value: Any) -> Any:
    """As much of a text, or of each of several, as a session can hold."""
    if not isinstance(value, str):
        return [*map(_cut, value)] if isinstance(value, list | tuple) else value
    return shortened(printable(value), MAX_TEXT)


def amend(
    session: Session,
    number: int,
    seen: Seen | None = None,
    level: float | None = None,
    reason: str = "",
    force: bool = False,
) -> list[Event]:
    session.require_open()
    old = session.trial(number)
    if seen is None and level is None:
        raise UsageError(f"Say what is right: `langlie amend {number} no-go`, or --at LEVEL.")
    go, word = seen or (old.go, old.word)
    if go == old.go:
        word = word or old.word
    new = old.but(go=go, level=old.level if level is None else level)
    if new == old and word == old.word:
        raise LanglieError(
            f"Trial {number} is already {old.word or old.outcome} at {session.rig.show(old.level)}."
        )
    if new.level != old.level:
        _check_level(session, new.level, force)
    fields = {"trial": number, "level": float(new.level), "outcome": new.outcome}
    return [_event(schema.Amended, "amended", **fields, reason=reason, word=word)]


def tally_shots(session: Session, number: int) -> list[Trial]:
    """The shots that count in the tally that this trial belongs to."""
    if not (first := session.trial(number, void_too=True).tally):
        raise LanglieError(f"Trial {number} is not in a tally. Give its outcome: go or no-go.")
    return [trial for trial in session.trials if trial.tally == first] or [session.trial(number)]


def amend_tally(
    session: Session,
    number: int,
    count: Tally,
    level: float | None = None,
    reason: str = "",
    force: bool = False,
) -> list[Event]:
    """Restate each shot of a tally. Those past the new count of shots become void."""
    session.require_open()
    count.check()
    shots = tally_shots(session, number)
    if count.shots > len(shots):
        raise LanglieError(
            f"That tally has {counted(len(shots), 'shot')}. Correct those, and record the other "
            f"{count.shots - len(shots)} as a tally of their own, at the same level."
        )
    if level is not None:
        _check_level(session, level, force)
    level = shots[0].level if level is None else float(level)
    if Tally.of(shots) == count and {x.level for x in shots} == {level}:
        raise LanglieError(f"That tally is already {count.words} at {session.rig.show(level)}.")
    events = []
    for place, shot in enumerate(shots):
        fields = {"trial": shot.number, "reason": reason}
        if place < count.shots:
            outcome = outcome_name(place < count.goes)
            events.append(_event(schema.Amended, "amended", **fields, level=level, outcome=outcome))
        else:
            events.append(_event(schema.Voided, "voided", **fields))
    return _together(events)


def void(session: Session, numbers: Sequence[int], reason: str) -> list[Event]:
    session.require_open()
    for number in numbers:
        session.trial(number)  # refuses one that does not exist, or is void already
    if not reason.strip():
        raise UsageError('Say why the trial is void, as in --reason "striker jammed".')
    return _together([_event(schema.Voided, "voided", trial=x, reason=reason) for x in numbers])


def restore(session: Session, numbers: Sequence[int], reason: str = "") -> list[Event]:
    session.require_open()
    for number in numbers:
        if not session.trial(number, void_too=True).void:
            raise LanglieError(f"Trial {number} is not void, so there is nothing to restore.")
    return _together([_event(schema.Voided, "restored", trial=x, reason=reason) for x in numbers])


def note(session: Session, text: str, number: int | None = None) -> list[Event]:
    session.require_open()
    if number is not None:
        session.trial(number, void_too=True)
    if not text.strip():
        raise UsageError("The note is empty. Type its text.")
    return [_event(schema.Noted, "noted", trial=number, note=text)]


def limits(session: Session, changes: dict[str, float], reason: str = "") -> list[Event]:
    session.require_open()
    if "step" in changes and session.rig.levels and "step" in session.setup.rule.option_names():
        raise LanglieError("The rig's levels are the ladder, so there is no step to change.")
    if session.setup.changed(**changes) == session.setup:
        raise LanglieError("The limits are already so; nothing was changed.")
    return [_event(schema.LimitsChanged, "limits-changed", changes=changes, reason=reason)]


def edit(session: Session, changes: dict[str, Any], reason: str = "") -> list[Event]:
    """Correct the heading. It works on a closed session too, as slips show up at the signing.

    A condition that an earlier day has is changed for the latest day only.
    """
    meta, first = _as_stored(session, changes.get("meta", {})), first_trial_of_last_day(session)
    given_before = {x for x in conditions_of(session) if x in session.meta} if first > 1 else set()
    of_the_day = {fact: meta.pop(fact) for fact in list(meta) if fact in given_before}
    events = _edited(session, changes | {"meta": meta}, reason)
    return _some(events + conditions_from(session, first, of_the_day, reason))


def edit_conditions(
    session: Session, number: int, meta: dict[str, str], reason: str
) -> list[Event]:
    """Correct or add the conditions from this trial on, until they next changed."""
    if number != session.due or session.closed:
        session.trial(number, void_too=True)  # refuses one that does not exist
    if "date" in map(str.casefold, meta):
        raise UsageError("The date is that of the whole test. Leave out --from-trial.")
    return _some(conditions_from(session, number, _as_stored(session, meta, number), reason))


def conditions_from(
    session: Session, number: int, meta: dict[str, str], reason: str = ""
) -> list[Event]:
    """State the conditions from this trial on. There is no event if they were so anyway."""
    changed = {fact: text for fact, text in meta.items() if text != session.fact_at(fact, number)}
    if number == 1:
        return _edited(session, {"meta": changed}, reason)
    fields = {"trial": number, "meta": changed, "reason": reason}
    return [_event(schema.ConditionsChanged, "conditions-changed", **fields)] if changed else []


def _some(events: list[Event]) -> list[Event]:
    if not events:
        raise LanglieError("The session says that already; nothing was changed.")
    return events


def _as_stored(session: Session, meta: dict[str, str], number: int | None = None) -> dict[str, str]:
    """Typed facts under the names that the session has for them, and in the units that it had at
    this trial, or else last."""
    known = stored_names(session)
    named = {known.get(key.strip().casefold(), key.strip()): text for key, text in meta.items()}
    if "" in named:
        raise UsageError("A fact needs a name, as in humidity=45%.")
    for fact in named.keys() & set(conditions_of(session)):
        earlier = session.fact_at(fact, number or session.due) or session.fact_at(fact, 1)
        named[fact] = in_unit_of(named[fact], earlier)
    return named


def _edited(session: Session, changes: dict[str, Any], reason: str) -> list[Event]:
    """A correction that holds for the whole test; none if it changes nothing."""
    event = validated(schema.Edited, flag, event="edited", time=now(), reason=reason, **changes)
    settings = event.applied(session.settings)
    if settings == session.settings:
        return []
    # A stored requirement that is now refused must not bar the correction of something else.
    checked = dict(settings) | {"require": event.require or ()}
    planned = schema.Settings.of(**checked).trials
    if event.require and planned != settings.trials:  # the requirement needs a plan
        return [event.model_copy(update={"trials": planned})]
    return [event]


def operator_from(session: Session, number: int, name: str, reason: str = "") -> list[Event]:
    """Name who fires from this trial on. There is no event if that is who it was anyway."""
    if not (name := printable(name).strip()):
        raise UsageError("The operator's name is empty. Type the name.")
    if number != session.due or session.closed:
        session.trial(number, void_too=True)  # refuses one that does not exist
    if name == session.operator_of(number):
        return []
    if number == 1:
        return edit(session, {"operator": name}, reason)
    fields = {"trial": number, "operator": name, "reason": reason}
    return [_event(schema.OperatorChanged, "operator-changed", **fields)]


def hand_over(session: Session, number: int, name: str, reason: str = "") -> list[Event]:
    """Like `operator_from`, as an entry by itself."""
    if events := operator_from(session, number, name, reason):
        return events
    raise LanglieError(f"{name.strip()} is the operator at trial {number} already.")


def last_import(session: Session) -> int:
    """How many of the newest standing entries came from one import."""
    last = session.standing[-1] if session.standing else 0
    for entry in range(last - 1, 0, -1):
        event = session.events[entry - 1]
        if isinstance(event, schema.Imported):
            return last - entry if last - entry <= event.entries else 0
    return 0


def undo(session: Session, reason: str = "", whole_import: bool = False) -> list[Event]:
    session.require_open()
    if not session.standing:
        raise LanglieError(f"{session.name} has nothing to undo.")
    action = next(action for action in session.actions if session.standing[-1] in action)
    count = last_import(session) if whole_import else action.index(session.standing[-1]) + 1
    if not count:
        raise LanglieError("The last entry did not come from an import. Use plain `langlie undo`.")
    entries = reversed(session.standing[-count:])
    return _together([_event(schema.Undone, "undone", entry=x, reason=reason) for x in entries])


def close(session: Session) -> list[Event]:
    if session.closed:
        raise LanglieError(f"{session.name} is already closed. `langlie report` shows its report.")
    return [_event(schema.Marked, "closed")]


def reopen(session: Session, reason: str = "") -> list[Event]:
    if not session.closed:
        raise LanglieError(
            f"{session.name} is already open. `langlie next` shows the level to set."
        )
    return [_event(schema.Marked, "reopened", reason=reason)]


def issued(session: Session) -> list[Event]:
    """Note that an interim report was issued: it is a look, which later reports must allow for."""
    noted = session.closed or (session.events and session.events[-1].event == "issued")
    return [] if noted else [_event(schema.Marked, "issued")]


def recovered(reason: str) -> list[Event]:
    return [_event(schema.Marked, "recovered", reason=reason)]
