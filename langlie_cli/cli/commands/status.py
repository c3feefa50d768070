"""`status`, `list` and `log`, which only read."""

from typing import Any

from langlie_cli.analysis.progress import progress_of
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_replies import next_json, progress_lines, show_next, trial_json
from langlie_cli.cli.shared.session_options import Folder, Json, Name, Where
from langlie_cli.errors import LanglieError
from langlie_cli.notation import counted, listed
from langlie_cli.report.page import Block, Facts, Page, Prose, Section
from langlie_cli.report.pages.trials import history_plot, tally_table, trial_table, used_columns
from langlie_cli.report.revisions.ledger import Archive
from langlie_cli.session.history import design_words, facts, history, rig_words, stamp
from langlie_cli.session.state import Session
from langlie_cli.session.tallies import gathered

ROWS = 100
FLAGS = {"missing": "MISSING", "out of date": "OUT OF DATE"}


def _issued(archive: Archive, session: Session) -> tuple[str | None, dict[str, Any]]:
    """The state of a closed session's report, and its JSON if that is current."""
    if not session.closed:
        return None, {}
    state, revision = archive.ledger_of(session).standing(session)
    return state, revision.report if revision and state == "current" else {}


def _outcome(listing: dict[str, Any]) -> str:
    """The Result cell of `list`. It gives the result as issued, where that is known."""
    if listing["state"] == "open":
        return f"OPEN, {counted(listing['n'], 'trial')}"
    issued = listing["issued"]
    words = f"{issued['name']}: {issued['words']}" if issued else listing["result"]
    flagged = f"report {FLAGS[listing['report']]}" if listing["report"] in FLAGS else ""
    return "; ".join(filter(None, [(listing["verdict"] or "").upper(), words, flagged]))


def status(name: Name = None, *, where: Where, as_json: Json = False) -> None:
    """Show the trials, a plot of them, and whether it is sensible to stop.

    Example: langlie status
    """
    session = where.to_read(name)
    report, _ = _issued(Archive(where.store), session)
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
    elif report in FLAGS:
        console.say(
            f"Its report is {FLAGS[report]}: `langlie close {session.typed_name}` issues it."
        )


def _result(session: Session) -> str | None:
    if not session.closed:
        return None
    from langlie_cli.analysis.recorded_test import RecordedTest
    from langlie_cli.analysis.wording.headline import result_words

    trials, model = tuple(session.trials), session.settings.model
    return result_words(RecordedTest(session.name, trials, session.rig, session.procedure, model))


def list_(*, where: Folder, as_json: Json = False) -> None:
    """List all sessions, the latest last, with the result of each that is closed.

    Example: langlie list
    """
    store, listings, damaged = where.store, list[dict[str, Any]](), list[dict[str, Any]]()
    archive = Archive(store)
    for name in store.names():
        try:
            session = store.load(name)
        except LanglieError as error:
            damaged.append({"session": name, "state": "unreadable", "problem": str(error)})
            continue
        settings, (state, issued) = session.settings, _issued(archive, session)
        listings.append(
            {"session": name, "state": session.state, "design": settings.design}
            | {"n": len(session.trials), "planned": settings.trials, "sample": settings.sample}
            | {"changed": session.changed, "result": _result(session), "report": state}
            | {"issued": issued.get("result"), "verdict": issued.get("verdict")}
        )
    listings.sort(key=lambda x: x["changed"])
    if as_json:
        console.emit({"sessions": listings + damaged})
        return
    if not listings + damaged:
        console.tell(f"There are no sessions in {store.folder}. Start one with `langlie new NAME`.")
        return
    rows = [
        [x["session"], x["design"], f"{x['changed']:%Y-%m-%d}", x["sample"], _outcome(x)]
        for x in listings
    ]
    rows += [[x["session"], "", "", "", "UNREADABLE"] for x in damaged]
    grid = used_columns(["Session", "Design", "Changed", "Sample", "Result"], rows, "lllll")
    console.show(Page(f"Sessions in {store.folder}", [Section("", [grid])]))
    if lacking := [x["session"] for x in listings if x["report"] in FLAGS]:
        console.warn(f"No current report: {listed(lacking, 5)}. `langlie close NAME` issues one.")
    for listing in damaged:
        console.warn(listing["problem"])


def log(name: Name = None, *, where: Where, as_json: Json = False) -> None:
    """Show the full audit trail: every entry, with its time, and each revision issued.

    Example: langlie log
    """
    session = where.to_read(name)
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
