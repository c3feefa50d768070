"""The designs on offer. Each is one file and one line here; the first is the default."""

from importlib import import_module

from langlie_cli.designs.options import Option
from langlie_cli.designs.rule import Rule
from langlie_cli.notation import check_choice

# Named, not imported: a rule that needs scipy must not slow down those that do not.
DESIGNS = {
    "langlie": "langlie.Langlie",
    "bruceton": "bruceton.Bruceton",
    "robbins-monro": "robbins_monro.RobbinsMonro",
    "neyer": "neyer.Neyer",
    "3pod": "three_pod.ThreePod",
    "threshold": "threshold.Threshold",
    "bayes": "bayes.Bayes",
    "fixed": "fixed.Fixed",
    "run-down": "run_down.RunDown",
}
DEFAULT_DESIGN = next(iter(DESIGNS))


def rule_named(design: str) -> type[Rule]:
    check_choice(design, DESIGNS, "--design")
    module, name = DESIGNS[design].split(".")
    rule: type[Rule] = getattr(import_module(f"{__package__}.{module}"), name)
    return rule


def design_options() -> dict[str, Option]:
    """The options of all designs, by name. Where designs share a name, the first one's is used."""
    options: dict[str, Option] = {}
    for design in DESIGNS:
        for option in rule_named(design).options:
            options.setdefault(option.name, option)
    return options
