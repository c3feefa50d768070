"""Issuing a report as a revision.

A revision exists once its ledger is written, which comes after its files are kept and before they
are put beside the session. So a crash at any point loses none, and uses no number twice; and to
issue the same report again finishes whatever was left undone.
"""

import os
from collections.abc import Callable, Iterator
from typing import Any

from langlie_cli.analysis.report import Report
from langlie_cli.errors import LanglieError
from langlie_cli.files import refusal, write_output
from langlie_cli.notation import listed, shortened
from langlie_cli.report.page import Lead, Page, Plot
from langlie_cli.report.revisions.ledger import Ledger, Particulars, Revision, content_of, sha256
from langlie_cli.report.revisions.marking import copies, is_marked, set_aside, withdraw
from langlie_cli.report.revisions.reprinting import files_as_issued
from langlie_cli.report.views.letterhead import Letterhead
from langlie_cli.session.codec import checksum_of
from langlie_cli.session.history import facts, stamp
from langlie_cli.session.lock import locked
from langlie_cli.session.schema import now
from langlie_cli.session.state import Session

# Of the facts, when a revision says what changed.
NOT_COMPARED = ("Started", "Closed", "Required", "Reference record")


def due(ledger: Ledger, session: Session, report: Report, page: Page, lab: Letterhead) -> Revision:
    """The revision for this page: the latest if that says just the same, or else a new one."""
    checksum, latest = checksum_of(session.document), ledger.latest()
    said = [x for section in page.sections for x in section.blocks if not isinstance(x, Plot)]
    lab = lab._replace(font=os.path.basename(lab.font))  # the same, by whatever path it is reached
    fingerprint = sha256(ascii([checksum, lab, page.title, said, page.maker]).encode())
    if latest and latest.fingerprint == fingerprint and not latest.is_altered:
        return latest
    number, supersedes = _next_after(latest, session)
    heading, content = _heading(session, page), report.to_dict() | {"revision": number}
    if latest and latest.heading:
        changes = list(_changes(latest, heading, content, report.analysis.flags))
        changed = listed(changes, 6) or "only its notes, its layout or page 2"
        supersedes += f". Changed: {changed}"
    return Revision(
        number=number,
        issued=stamp(now()),
        supersedes=supersedes,
        fingerprint=fingerprint,
        flags=report.analysis.flags,
        checksum=checksum,
        heading=heading,
        report=content,
        identity=session.identity,
    ).sealed()


def _next_after(latest: Revision | None, session: Session) -> tuple[int, str]:
    if latest:
        date = f" of {latest.issued}" if latest.issued else ""
        return latest.number + 1, f"revision {latest.number}{date}"
    closings = [event.time for event in session.events if event.event == "closed"]
    if len(closings) > 1:  # the session has come here without its reports
        return len(closings), f"any report from the closing of {stamp(closings[-2])}"
    return 1, ""


def _changes(
    latest: Revision, heading: Particulars, content: dict[str, Any], flags: str
) -> Iterator[str]:
    """Each thing that differs from the latest revision, with what it was there."""

    def said(particulars: Particulars, report: dict[str, Any]) -> dict[str, str]:
        judged, result = report.get("requirements", ()), report.get("result") or {}
        reference = report.get("reference") or {}
        facts = {label.lower(): x for label, x in particulars.facts if label not in NOT_COMPARED}
        for label in ("design", "rig"):  # if either was changed, it is given as it last stood
            facts[label] = facts.pop(f"{label} now", facts.get(label, ""))
        facts["plan"] = facts.pop("planned", "")
        return {
            "the verdict": (report.get("verdict") or "").upper(),
            "the result": result.get("words", ""),
            "the number of trials": str(report.get("n")),
            "the requirement": "; ".join(one["text"] for one in judged),
            **{f"the {label}": text for label, text in facts.items()},
            "the reference": reference.get("code") or reference.get("session", ""),
            "the version of langlie": report.get("version", ""),
        }

    assert latest.heading is not None
    old, new = said(latest.heading, latest.report), said(heading, content)
    old.setdefault("the date", new.get("the date", ""))  # version 1.2.0 did not keep it
    for what in old | new:
        if old.get(what, "") != new.get(what, ""):
            yield f"{what} (was {shortened(old[what])})" if old.get(what) else f"{what} (added)"
    if latest.flags != flags:
        yield "the options of the analysis"
    if latest.report.get("n") == content["n"] and latest.report.get("sha256") != content["sha256"]:
        yield "some of the trials"


def _heading(session: Session, page: Page) -> Particulars:
    settings, rig = session.settings, session.settings.rig
    times = [trial.time for trial in session.trials if trial.time] or [session.document.created]
    leads = [x for section in page.sections for x in section.blocks if isinstance(x, Lead)]
    return Particulars(
        sample=settings.sample,
        operator=session.operators,
        rig=rig.name if rig else "",
        rig_title=rig.title if rig else "",
        design=session.setup.rule.title,
        first_trial=min(times).date().isoformat(),
        last_trial=max(times).date().isoformat(),
        closed=session.closed is not None,
        facts=facts(session),
        title=page.title,
        lead=[line for lead in leads[:1] for line in (lead.headline, *lead.lines)],
    )


def issue(
    ledger: Ledger,
    revision: Revision,
    files: dict[str, bytes],
    force: bool,
    warn: Callable[[str], None],
) -> Revision:
    """Keep the files, write the ledger, and put the files beside the session.

    Returns the revision with its `files` and `placed` filled in.
    """
    with locked(ledger.store.folder):
        latest, session = ledger.latest(), ledger.store.load(ledger.name)
        again = latest is not None and latest.code == revision.code
        overtaken = latest and not again and latest.number >= revision.number
        if overtaken or checksum_of(session.document) != revision.checksum:
            raise LanglieError(
                "The test was changed from another terminal, so no report was saved."
            )
        if latest and again:
            revision = latest.but(told=revision.told)
            for kind in files:  # a PDF that is made anew differs in its time of making
                files = files | (files_as_issued(ledger, revision, [kind]) or {})
        revision = revision.but(files=revision.files | _keep_files(ledger, revision, files, warn))
        if not revision.files:
            raise LanglieError("No report could be saved.")
        if not again:
            withdraw(ledger, session, "reported anew", warn)
        ledger.write(revision)
        placed = [kind for kind in revision.files if _place(ledger, revision, kind, force, warn)]
        ledger.write(revision := revision.but(placed=placed))
    return revision


def _keep_files(
    ledger: Ledger, revision: Revision, files: dict[str, bytes], warn: Callable[[str], None]
) -> dict[str, str]:
    """Keep each format that is not kept yet. Returns their hashes."""
    hashes = {}
    for kind, content in files.items():
        path = ledger.kept(revision.number, kind)
        if sha256(content_of(path)) != revision.files.get(kind):
            try:
                ledger.keep(path, content)
                hashes[kind] = sha256(content)
            except LanglieError as error:
                warn(str(error))
    return hashes


def _place(
    ledger: Ledger, revision: Revision, kind: str, force: bool, warn: Callable[[str], None]
) -> bool:
    """Copy one kept format to beside the session. Returns whether it is now there."""
    path, kept = ledger.beside(kind), ledger.kept(revision.number, kind)
    content, there = content_of(kept), content_of(path)
    if sha256(content) != revision.files[kind]:
        return False
    if there == content:
        return True
    try:
        if kind in copies(ledger, revision):
            if not (is_marked(there) and os.access(path, os.W_OK)):
                moved = set_aside(ledger, revision, kind)
                warn(f"{path} had been changed since it was issued. It is kept as {moved}.")
        elif os.path.lexists(path) and not force:
            warn(
                f"{path} was not made by langlie, so it was left alone. "
                "`langlie report --save --force` overwrites it."
            )
            return False
        write_output(path, content, force=True, shared=True)
    except (OSError, LanglieError) as error:
        reason = refusal("replace", path, error) if isinstance(error, OSError) else error
        warn(f"{reason} That file is out of date; revision {revision.number} is in {kept}.")
        return False
    return True
