"""What the users of a rig call things, as its file says or its unit suggests."""

from typing import NamedTuple

from langlie_cli.designs.rig import METRES, Rig
from langlie_cli.notation import point_name
from langlie_cli.session.schema import Apparatus


class Names(NamedTuple):
    """Each is the rig file's key that ends in `_name`."""

    test: str = "Sensitivity test"
    level: str = "Level"
    trial: str = "trial"
    median: str = "Median"
    limiting: str = "Limiting level"

    @property
    def trials(self) -> str:
        """A word in another script is left as it is."""
        return f"{self.trial}s" if self.trial.isascii() else self.trial

    def point(self, p: float) -> str:
        return self.median if p == 0.5 else point_name(p)


def in_a_sentence(name: str) -> str:
    """`the median`, but `H50`."""
    return f"the {name.lower()}" if name.istitle() and name.isalpha() else name


def names_of(rig: Rig, apparatus: Apparatus | None) -> Names:
    given = {key: getattr(apparatus, f"{key}_name", "") for key in Names._fields}
    names = _usual(rig, apparatus)._replace(**{key: x for key, x in given.items() if x})
    level = names.level.lower() if names.level.istitle() else names.level
    return names._replace(limiting=given["limiting"] or f"Limiting {level}")


def _usual(rig: Rig, apparatus: Apparatus | None) -> Names:
    """A length alone may be a gap or a distance, so it takes a mass or a title to tell a drop."""
    title = apparatus.title.casefold() if apparatus else ""
    drops = rig.mass or any(word in title for word in ("drop", "hammer", "impact"))
    if drops and rig.unit.casefold() in METRES:
        return Names("Impact sensitivity", "Height", "drop", "H50")
    if drops and rig.unit == "J":
        return Names("Impact sensitivity", "Energy", "drop", "E50")
    if "friction" in title and rig.unit == "N":
        return Names("Friction sensitivity", "Load")
    return Names()
