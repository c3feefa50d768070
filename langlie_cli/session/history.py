"""A session's events and settings, in words."""

from datetime import datetime
from typing import NamedTuple

from langlie_cli.designs.options import LEVEL, SIZE
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import Setup
from langlie_cli.notation import counted, in_full, with_unit
from langlie_cli.requirements.stated_sigma import stated_sigma_words
from langlie_cli.session import schema
from langlie_cli.session.corrections import correction_words, imports
from langlie_cli.session.past_imports import past_imports, quotations, read_again
from langlie_cli.session.state import Session, Trial, trials_of
from langlie_cli.session.tallies import Tally

# The program's own labels. A lab's fact of the same name is set in quotes, to tell the two apart.
LABELS = (
    "sample",
    "operator",
    "started",
    "closed",
    "design",
    "rig",
    "planned",
    "revision",
    "required",
    "assumption",
    "reference record",
)
SHEET_SAYS = "Sheet says"  # the label of a table's own words


class LogLine(NamedTuple):
    entry: int
    time: datetime
    text: str
    correction: bool  # whether a report lists it
    is_part: bool  # whether it is one shot of a correction that another line states as a whole


def _result(rig: Rig, trial: Trial) -> str:
    word = f" ({trial.word})" if trial.word else ""
    return f"{trial.outcome.upper()}{word} at {rig.show(trial.level)}"


def recorded_words(rig: Rig, event: schema.Recorded | schema.Tallied) -> str:
    aside = f" (asked for {rig.show(event.suggested)})" if event.suggested != event.level else ""
    if isinstance(event, schema.Recorded):
        return f"Trial {event.trial}: {_result(rig, *trials_of(event))}{aside}"
    numbers = f"{event.trial}-{event.trial + event.shots - 1}"
    count = Tally(event.goes, event.shots)
    return f"Trials {numbers}, as a tally: {count.words} at {rig.show(event.level)}{aside}"


def handover_words(trial: int, operator: str) -> str:
    return f"From trial {trial} on, the operator is {operator}"


def history(session: Session) -> list[LogLine]:
    rig, lines, headings = session.rig, list[LogLine](), [session.document.settings]
    results: dict[int, list[str]] = {}  # what each trial has been, latest last
    done, standing = 0, set(session.standing)
    action_of = {entry: action for action in session.actions for entry in action}
    outgrown = [one.event for one in read_again(past_imports(session))]
    for entry, event in enumerate(session.events, 1):
        if isinstance(event, schema.Recorded | schema.Tallied):
            for trial in trials_of(event):
                results[trial.number], done = [_result(rig, trial)], trial.number
            text = recorded_words(rig, event) + (f"; {event.note}" if event.note else "")
        elif isinstance(event, schema.Spoiled):
            text = f"Spoiled shot at {rig.show(event.level)}, before trial {done + 1}"
        elif isinstance(event, schema.Amended):
            known = results.setdefault(event.trial, ["unknown"])
            known.append(_result(rig, *trials_of(event)))
            text = f"Trial {event.trial} amended: {known[-1]}, was {known[-2]}"
        elif isinstance(event, schema.Voided):
            text = f"Trial {event.trial} {event.event}: {results.get(event.trial, ['unknown'])[-1]}"
        elif isinstance(event, schema.Noted):
            text = f"Note{f' on trial {event.trial}' if event.trial else ''}: {event.note}"
        elif isinstance(event, schema.LimitsChanged):
            changes = (_change(rig, name, value) for name, value in event.changes.items())
            text = f"From trial {done + 1} on: {', '.join(changes)}"
        elif isinstance(event, schema.OperatorChanged):
            text = handover_words(event.trial, event.operator)
        elif isinstance(event, schema.ConditionsChanged):
            conditions = (f"{fact} {value or 'not given'}" for fact, value in event.meta.items())
            text = f"From trial {event.trial} on: {', '.join(conditions)}"
        elif isinstance(event, schema.Edited):
            headings.append(event.applied(headings[-1]))
            text = _edits(*headings[-2:])
        elif isinstance(event, schema.Imported):
            text = f"Imported {counted(event.trials, 'trial')} from {event.file}"
            if repeated := sum(last - first + 1 for first, last in event.repeats):
                text += f", which also held {repeated:,} that the session had already"
            if event.left_out:
                text += f". {' '.join(event.left_out).removesuffix('.')}"
            if event in outgrown and (warnings := [*event.doubts, *event.caveats]):
                text += f". Warnings then: {' '.join(warnings)}"
        elif isinstance(event, schema.Undone):
            target = session.events[event.entry - 1]
            if isinstance(target, schema.Amended):
                results[target.trial].pop()
            elif isinstance(target, schema.Recorded | schema.Tallied):
                done = target.trial - 1
            elif isinstance(target, schema.Edited):
                headings.pop()
            text = f"Undone: {lines[event.entry - 1].text}"
        else:
            text = "Interim report issued" if event.event == "issued" else event.event.capitalize()
        action, is_part = action_of[entry], False
        if isinstance(event, schema.Undone):
            is_part = lines[event.entry - 1].is_part
        elif not (is_part := entry != action[-1]) and action[1:]:
            text = correction_words(session.before(action[0]), session.before(entry + 1))
        if reason := getattr(event, "reason", ""):
            text += f" ({reason})"
        in_report = _is_listed(entry, event, standing) and not is_part
        lines.append(LogLine(entry, event.time, text, in_report, is_part))
    return lines


def _change(rig: Rig, name: str, value: float) -> str:
    kind = SIZE if name == "step" else LEVEL
    return f"{name.replace('_', ' ')} {kind.show(value, rig)}"


def _heading(settings: schema.Settings) -> dict[str, str]:
    """The settings that `edit` can change, in words by label."""
    mass = (settings.model_extra or {}).get("mass")
    return {
        "Sample": settings.sample,
        "Operator": settings.operator,
        "Plan": counted(settings.trials, "trial") if settings.trials else "",
        "Requirement": "; ".join(settings.require),
        "Bound on sigma": in_full(settings.sigma_at_most) if settings.sigma_at_most else "",
        "Reference": settings.reference,
        "Drop mass": f"{mass:g} kg" if mass else "",
        **{f"'{key}'": text for key, text in settings.meta.items()},
    }


def _edits(before: schema.Settings, after: schema.Settings) -> str:
    then, now = _heading(before), _heading(after)
    return "; ".join(
        f"{label} changed to {now.get(label) or 'none'}, was {then.get(label) or 'none'}"
        for label in then | now
        if then.get(label) != now.get(label)
    )


def _is_listed(entry: int, event: schema.Event, standing: set[int]) -> bool:
    """Whether a report lists this entry: each undo, and each correction, change or spoiled shot
    that was not undone."""
    if isinstance(event, schema.Imported):
        return entry + 1 in standing
    if isinstance(event, schema.Marked | schema.Undone):
        return event.event != "closed"
    plain = schema.Recorded | schema.Tallied | schema.Noted
    return entry in standing and not isinstance(event, plain)


def design_words(setup: Setup) -> str:
    return ", ".join([setup.rule.title, *option_words(setup)])


def option_words(setup: Setup) -> list[str]:
    given = (option for option in setup.rule.options if option.name in setup.options)
    given = (x for x in given if not (x.name == "step" and setup.rig.levels))  # not used
    return [x.words(setup[x.name], setup.rig) for x in given]


def rig_words(rig: Rig, apparatus: schema.Apparatus | None = None) -> str:
    parts = ["any level"]
    if rig.resolution:
        parts = [f"steps of {rig.show(rig.resolution)}"]
    if rig.levels:
        parts = [with_unit(f"levels {', '.join(map(in_full, sorted(rig.levels)))}", rig.unit)]
    if rig.levels and apparatus:
        lowest, highest = in_full(min(rig.levels)), rig.show(max(rig.levels))
        parts = [f"{len(rig.levels)} levels, {lowest} to {highest}"]
    if rig.rig_min is not None:
        parts.append(f"from {rig.show(rig.rig_min)}")
    if rig.rig_max is not None:
        parts.append(f"up to {rig.show(rig.rig_max)}")
    if rig.log:
        parts.append("log scale")
    if rig.decreasing:
        parts.append("a higher level makes a go less likely")
    if rig.mass:
        parts.append(f"drop mass {rig.mass:g} kg")
    if apparatus is None:
        return ", ".join(parts)
    preset = " (a preset, to be checked against the lab's own)" if apparatus.preset else ""
    return f"{apparatus.title}{preset}: {', '.join(parts)}"


def facts(session: Session) -> list[tuple[str, str]]:
    """The settings, and who tested what, as label and text."""
    settings, first = session.settings, session.procedure.setup
    rows = [("Sample", settings.sample), ("Operator", session.operators)]
    rows.append(("Started", stamp(session.document.created)))
    rows.append(("Closed", stamp(session.closed) if session.closed else ""))
    rows.append(("Date", _dates(session)))
    rows += [(SHEET_SAYS, text) for text in quotations(session)]
    meta = (fact for fact in session.meta.items() if fact[0].casefold() != "date")
    rows += [(f"'{key}'" if key.casefold() in LABELS else key, text) for key, text in meta]
    for label, then, now in (
        ("Design", design_words(first), design_words(session.setup)),
        ("Rig", rig_words(first.rig, settings.rig), rig_words(session.rig, settings.rig)),
    ):
        rows += [(label, then), (f"{label} now", now if now != then else "")]
    rows.append(("Planned", counted(settings.trials, "trial") if settings.trials else ""))
    rows += [("Required", one.understood) for one in session.requirements]
    if settings.sigma_at_most:
        rig = session.rig
        rows.append(("Assumption", stated_sigma_words(settings.sigma_at_most, rig.unit, rig.log)))
    rows.append(("Reference record", settings.reference))
    if settings.precision:
        rows.append(("Aim", plus_minus(session.rig, in_full(settings.precision))))
    if settings.rig and settings.rig.go:
        rows.append(("Counts as a go", ", ".join(settings.rig.go)))
    rows += [("Note", note) for note in session.notes]
    return [(label, text) for label, text in rows if text]


def _dates(session: Session) -> str:
    """The date that was given; else the days that its tables give, or those of entry."""
    days = sorted({f"{trial.time:%Y-%m-%d}" for trial in session.all_trials if trial.time})
    entered = " to ".join(dict.fromkeys(days[:1] + days[-1:]))
    given = session.given_date or " to ".join(session.sheet_days)
    return given or (f"not given; entered {entered}" if imports(session) else entered)


def plus_minus(rig: Rig, size: str) -> str:
    """A precision in words: in percent on a log scale."""
    return f"±{size}%" if rig.log else with_unit(f"±{size}", rig.unit)


def stamp(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M %z}"
