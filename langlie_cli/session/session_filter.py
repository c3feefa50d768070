"""Choosing sessions by their sample, their rig and the day of the test."""

import re
from dataclasses import dataclass, replace
from datetime import date
from pathlib import PurePath

from langlie_cli.notation import quoted
from langlie_cli.session.names import folded
from langlie_cli.session.state import Session


def label_key(text: str) -> str:
    """What is left of a sample's or a rig's name without its case and spacing."""
    return " ".join(folded(text).split())


def loose_key(text: str) -> str:
    """The letters and digits of a name, by which `RDX Lot117` is a near match of `RDX lot 117`."""
    return "".join(filter(str.isalnum, folded(text)))


@dataclass(frozen=True)
class SessionFilter:
    """An empty field selects every session. Both dates are included."""

    samples: tuple[str, ...] = ()  # any of these
    rig: str | None = None  # its name, its title or its file
    first: date | None = None
    last: date | None = None

    def holds(self, session: Session) -> bool:
        wanted = [*map(label_key, self.samples)]
        sample = not wanted or label_key(session.settings.sample) in wanted
        dated = (self.first or date.min) <= session.tested.date() <= (self.last or date.max)
        return sample and dated and self._on_rig(session)

    def _on_rig(self, session: Session) -> bool:
        if self.rig is None or (rig := session.settings.rig) is None:
            return self.rig is None
        wanted = label_key(self.rig)
        name = PurePath(wanted).stem if wanted.endswith(".toml") else wanted
        return name == label_key(rig.name) or wanted == label_key(rig.title)

    def near_miss(self, session: Session) -> str:
        """Why a session that is not selected may be of a sample all the same; else empty."""
        if not replace(self, samples=()).holds(session):
            return ""
        return next(filter(None, (_near_miss(sample, session) for sample in self.samples)), "")


def _near_miss(sample: str, session: Session) -> str:
    wanted, now = loose_key(sample), session.settings.sample
    # `LOT9 retest` is near `LOT9`, but `LOT91` is not, nor is `RDX lot 9` near `RDX`.
    remark = r"(\D.*)?" if wanted[-1:].isdigit() else ""
    if re.fullmatch(re.escape(wanted) + remark, loose_key(now)):
        return f"has a sample of a similar name, {quoted(now)}"
    if former := [name for name in session.sample_names if loose_key(name) == wanted]:
        return f"once had the sample {quoted(former[0])}, which was changed to {quoted(now)}"
    return ""
