"""Choosing sessions by their sample, their rig and the day of the test."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import PurePath

from langlie_cli.session.names import folded
from langlie_cli.session.state import Session


def label_key(text: str) -> str:
    """What is left of a sample's or a rig's name without its case and spacing."""
    return " ".join(folded(text).split())


def tested(session: Session) -> datetime:
    """When its first trial was entered, so that no test belongs to two months."""
    return (session.trials[0].time if session.trials else None) or session.document.created


@dataclass(frozen=True)
class SessionFilter:
    """None selects all. Both dates are included."""

    sample: str | None = None
    rig: str | None = None  # its name, its title or its file
    first: date | None = None
    last: date | None = None

    def holds(self, session: Session) -> bool:
        sample = self.sample is None or label_key(self.sample) == label_key(session.settings.sample)
        dated = (self.first or date.min) <= tested(session).date() <= (self.last or date.max)
        return sample and dated and self._on_rig(session)

    def _on_rig(self, session: Session) -> bool:
        if self.rig is None or (rig := session.settings.rig) is None:
            return self.rig is None
        wanted = label_key(self.rig)
        name = PurePath(wanted).stem if wanted.endswith(".toml") else wanted
        return name == label_key(rig.name) or wanted == label_key(rig.title)
