"""Finding the name of a sample in a title, and telling whether two names are of one sample."""

import re

from langlie_cli.session.names import folded

_KINDS = "lot|batch|sample|material|explosive|los|lote|charge|probe|échantillon|muestra|партия"
_NUMBER = "no|nr|number|n°|id|name"
_FILLERS = frozenset(f"{_KINDS}|{_NUMBER}|n".split("|"))
_NAMED = rf"""(?:\b[A-Z]{{3,5}}\ (?=.[a-z]))?  # a material's initials
    (?i: \b(?:{_KINDS})(?![^\W\d_]) (?:\ ?(?:{_NUMBER})\b\.?)? )
    (?: \ ?[:=]\ ?[\w-]+ (?:\ (?![^ ]*:)[\w-]+){{0,2}}  # any name, after a colon
      | (?: (?<=[a-z.]) [\ #_-]* [A-Z]+ | [\ #_-]+ [A-Z] ) \b(?![\d-])  # capitals that stand out
      | [\ #_-]* [A-Za-z-]*\d[\w/-]*+ (?![.,]\d|\ ?(?:[mk]?g|[mc]m)\b) )  # a number, and no size
    """


def samples_named_in(text: str) -> list[str]:
    """The samples that a title names, as `RDX lot 117` and `Sample: TNT` do."""
    return [match[0].strip() for match in re.finditer(_NAMED, text[:300], re.VERBOSE)]


def are_other_samples(one: str, other: str) -> bool:
    """Whether two names differ in their numbers or their words, where both have such.

    One may say more than the other: `117` and `RDX` may both be `RDX lot 117`.
    """
    for part in (r"(?!0)\d+", r"[^\W\d_]+"):
        own, theirs = ({*re.findall(part, folded(x))} - _FILLERS for x in (one, other))
        if not (own <= theirs or theirs <= own):
            return True
    return False
