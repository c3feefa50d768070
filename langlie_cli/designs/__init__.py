"""The rig, and the rules that choose each level. A rule steps a whole batch of tests at once."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from langlie_cli.errors import UsageError
from langlie_cli.notation import listed, quoted

if TYPE_CHECKING:
    from langlie_cli.designs.rule import Rule

# Named, not imported: a rule that needs scipy must not slow down those that do not.
DESIGNS = {
    "langlie": "langlie.Langlie",
    "bruceton": "bruceton.Bruceton",
    "robbins-monro": "robbins_monro.RobbinsMonro",
    "neyer": "neyer.Neyer",
    "3pod": "three_pod.ThreePod",
}


def rule_named(design: str) -> type[Rule]:
    if design not in DESIGNS:
        raise UsageError(f"There is no design {quoted(design)}. Use {listed(DESIGNS, last='or')}.")
    module, name = DESIGNS[design].split(".")
    rule: type[Rule] = getattr(import_module(f"{__name__}.{module}"), name)
    return rule
