"""`status` and `log`, which only read."""

from typing import Any

from langlie_cli.analysis.progress import progress_of
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_replies import next_json, progress_lines, show_next, trial_json
from langlie_cli.cli.shared.session_options import Json, Name, Where
from langlie_cli.report.dossier import Dossiers
from langlie_cli.report.page import Block, Facts, Page, Prose, Section
from langlie_cli.report.pages.trials import history_plot, tally_table, trial_table
from langlie_cli.report.revisions.ledger import Archive
from langlie_cli.session.history import design_words, facts, history, rig_words, stamp
from langlie_cli.session.tallies import gathered

ROWS = 100


def status(name: Name = None, *, where: Where, as_json: Json = False) -> None:
    """Show the trials, a plot of them, and whether it is sensible to stop.

    Example: langlie status
    """
    session = where.to_read(name)
    report = Dossiers(where.store).of(session).report_state.state if session.closed else None
    if as_json:
        content = {
            "session": session.name,
            "state": session.state,
            "report": report,
            "settings": session.settings.to_dict() | session.setup.as_options(),
            "trials": [trial_json(trial) for trial in session.trials],
            "voided": [
                trial_json(t) | {"reason": t.void_reason} for t in session.all_trials if t.void
            ],
            "spoiled": [x.model_dump(exclude={"event"}) for x in session.spoiled],
            "progress": progress_of(session),
            "next": next_json(session),
        }
        console.emit(content)
        return
    blocks: list[Block] = [Facts(facts(session))]
    if not session.ordered:
        blocks.append(tally_table(session.rig, gathered(session.all_trials)))
    elif session.all_trials:
        blocks.append(trial_table(session.rig, session.all_trials, ROWS))
    if spoiled := session.spoiled[-ROWS:]:
        rows = [(f"Spoiled at {session.rig.show(x.level)}", x.reason) for x in spoiled]
        blocks.append(Facts(rows))
    if session.trials and session.ordered:
        blocks.append(history_plot(session.rig, session.trials))
    title = f"{session.name}: {session.state}{' (SIMULATED)' if session.settings.simulated else ''}"
    blocks.append(Prose(progress_lines(session, progress_of(session))))
    console.show(Page(title, [Section("", blocks)]))
    if not session.closed:
        show_next(session, advise=False)
    elif report and report != "current":
        console.say(
            f"Its report is {report.upper()}: `langlie close {session.typed_name}` issues it."
        )


def log(name: Name = None, *, where: Where, as_json: Json = False) -> None:
    """Show the full audit trail: every entry, with its time, and each revision issued.

    Example: langlie log
    """
    session = where.to_read(name)
    if session.missing:
        console.warn(session.missing)
    lines, created = history(session), session.document.created
    revisions: list[dict[str, Any]] = [
        {"revision": x.number, "issued": x.issued, "code": x.code or None}
        | {"verdict": x.report.get("verdict"), "flags": x.flags}
        for x in Archive(where.store).ledger_of(session).revisions()
    ]
    if as_json:
        pairs = zip(lines, session.events, strict=True)
        events = [
            {"entry": line.entry, **event.model_dump(), "text": line.text} for line, event in pairs
        ]
        console.emit(
            {"session": session.name, "created": created, "events": events, "revisions": revisions}
        )
        return
    first, width = session.procedure.setup, len(str(len(lines)))
    rig = rig_words(first.rig, session.settings.rig)
    started = f"Started {session.name}: {design_words(first)}; {rig}"
    console.say(f"{'':{width}}  {stamp(created)}  {started}")
    for line in (line for line in lines if not line.is_part):
        console.say(f"{line.entry:{width}}  {stamp(line.time)}  {line.text}")
    for number, issued, code, verdict, flags in map(dict.values, revisions):
        verdict, code = verdict and verdict.upper(), code and f"check code {code}"
        details = f"Revision {number} issued", verdict, code, flags
        console.say(f"{'':{width}}  {issued}  {', '.join(filter(None, details))}")
