"""A design together with the requirements that it is to answer."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from langlie_cli.designs.options import rig_of
from langlie_cli.designs.registry import DEFAULT_DESIGN, rule_named
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import Setup
from langlie_cli.errors import LanglieError
from langlie_cli.requirements.reading import read_requirement, requirement_texts
from langlie_cli.requirements.requirement import Criterion, Requirement


def requirements_on(rig: Rig, texts: Iterable[str]) -> tuple[Requirement, ...]:
    return tuple(read_requirement(text, rig.unit, rig.decreasing, rig.joules(1)) for text in texts)


def stored_requirement(rig: Rig, text: str) -> Requirement:
    """A requirement from a file. One that is now refused must not stop its session from opening,
    so it comes back as "unreadable", and can never be met."""
    try:
        return requirements_on(rig, [text])[0]
    except LanglieError as error:
        warning = f"{error} It is not shown until `langlie edit --require` replaces it."
        return Requirement(text, f'"{text}"', "unreadable", Criterion(), warning=warning)


def setup_for(
    options: Mapping[str, Any], texts: object, usual: Sequence[str] = ()
) -> tuple[Setup, list[Requirement]]:
    """The design must answer all of `texts`. With none given, it takes those of the rig's `usual`
    ones that it can."""
    wanted = usual if texts is None else requirement_texts(texts, "--require")
    required = requirements_on(rig_of(options), wanted)
    design = options.get("design")
    sized = rule_named(DEFAULT_DESIGN if design is None else design).sized_for(options, required)
    setup, answered = Setup.of(**{**options, **sized}), []
    for one in required:
        try:
            setup.rule.vet(setup, one)
            answered.append(one)
        except LanglieError:
            if texts is not None:
                raise
    return setup, answered
