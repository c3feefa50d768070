"""Is the verdict of an issued report the one that it would now get?"""

from dataclasses import replace
from typing import Any

from langlie_cli.analysis.judgements import judgements
from langlie_cli.analysis.limits import Limits
from langlie_cli.analysis.options import Analysis
from langlie_cli.analysis.request import Request
from langlie_cli.analysis.subject import Subject
from langlie_cli.session.state import Session


def changed_verdicts(session: Session, issued: dict[str, Any], flags: str) -> list[str]:
    """A sentence on each requirement that is now judged otherwise. `issued` is the report's JSON,
    and `flags` are the options that it was made with."""
    then = {one["text"]: one["verdict"] for one in issued["requirements"]}
    subject = Subject.of_session(session)
    subject = replace(subject, aims=subject.aims._replace(require=tuple(then)))
    options = Analysis(
        confidence=issued["confidence"],
        interval="bayes",
        model=issued["fit"]["model"],
        log=issued["scale"] == "log10",
        any_curve="--any-curve" in flags.split(),
    )
    return [
        f"It says {then[now.text].upper()}, but the verdict on {now.understood} is "
        f"{now.verdict.upper()}: {', '.join(filter(None, (now.found, now.basis)))}."
        for now in judgements(Limits(Request.of(subject, options)))
        if now.verdict != then[now.text]
    ]
