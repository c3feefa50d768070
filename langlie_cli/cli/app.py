"""The command group. A command's module is loaded only when that command is wanted."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import is_dataclass
from difflib import get_close_matches
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from langlie_cli.cli.shared import console
from langlie_cli.errors import LanglieError, UsageError, given_twice
from langlie_cli.version import __version__

# For each heading in --help, its commands: the module of each, and what it does in a line. A
# function whose name is taken in Python ends in `_`.
GROUPS = {
    "Start here": {
        "run": ("run", "Set up a test, and be led through it to its report."),
        "demo": ("demo", "Watch a simulated test first."),
        "list": ("list_sessions", "All sessions, with their results."),
    },
    "Step by step": {
        "new": ("new", "Start a session."),
        "next": ("record", "Show the level to set."),
        "record": ("record", "Store an outcome, a tally or a spoiled shot."),
        "status": ("status", "Show the trials so far."),
        "close": ("report", "End the test, and issue its report."),
    },
    "Corrections": {
        "undo": ("correct", "Take back the last entry."),
        "amend": ("correct", "Correct a trial or a tally."),
        "void": ("correct", "Strike out a trial."),
        "note": ("correct", "Add a note."),
        "limits": ("correct", "Change the limits or the step."),
        "edit": ("edit", "Correct the sample, the plan or a requirement."),
        "reopen": ("report", "Go on with a closed test."),
        "recover": ("correct", "Restore a damaged session file."),
    },
    "Results": {
        "report": ("report", "Show the report as issued, or a draft with other options."),
        "summary": ("summary", "Put issued results on one sheet."),
        "verify": ("verify", "Check that a report is the current one."),
        "compare": ("analyze", "Ask whether two tests differ."),
        "trend": ("trend", "Follow one material over time."),
        "log": ("status", "Show every entry ever made."),
    },
    "Tables": {
        "analyze": ("analyze", "Fit a table, or pool repeat tests."),
        "import": ("importing", "Add a table's trials to a session."),
        "export": ("export", "Write the trials as a table."),
    },
    "Before a test": {
        "rigs": ("rigs", "List the rigs, or start a file for your own."),
        "plan": ("plan", "Find how many specimens it takes."),
        "selftest": ("selftest", "Check that this installation gives known answers."),
        "simulate": ("simulate", "Try designs on an assumed curve."),
    },
}
COMMANDS = {
    name: (heading, *about) for heading, group in GROUPS.items() for name, about in group.items()
}
# What most tests need. The help of a command that starts one puts these first.
USUAL_OPTIONS = ("rig", "sample", "operator", "require", "like")


def _overview() -> list[str]:
    """What a bare `langlie` prints. It must fit a screen of 24 lines."""
    return [
        "  langlie run     set up a go/no-go sensitivity test, and be led through it",
        "  langlie demo    watch a simulated one first",
        "  langlie list    see the tests made so far",
        "",
        *(f"  {heading:16}{', '.join(names)}" for heading, names in list(GROUPS.items())[1:]),
        "",
        "`langlie --help` says what each does, and `langlie new --help` explains one.",
    ]


def _members(group: Any) -> list[inspect.Parameter]:
    """The options in a group, which is a dataclass or a class with `parameters`; else empty."""
    if isinstance(group, type) and is_dataclass(group):
        return list(inspect.signature(group).parameters.values())
    return group.parameters() if hasattr(group, "parameters") else []


def _flattened(function: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a group of shared options as a single parameter."""
    declared = inspect.signature(function).parameters.values()
    members = {p.name: _members(p.annotation) for p in declared}
    flat = [member for p in declared for member in members[p.name] or [p]]

    def command(**values: Any) -> None:
        for p in declared:
            if members[p.name]:
                options = {q.name: values.pop(q.name) for q in members[p.name]}
                values[p.name] = p.annotation(**options)
        function(**values)

    signature = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    command.__signature__ = signature  # type: ignore[attr-defined]
    command.__annotations__ = {p.name: p.annotation for p in flat}
    command.__doc__ = function.__doc__
    return command


def _tidy(parameters: Any) -> Any:
    """Keep `<bool>` out of --help: a flag takes no value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing:
            *_, given = self.make_parser(ctx).parse_args(list(args))
            for option in dict.fromkeys(x for x in given if given.count(x) > 1):
                if not (option.multiple or getattr(option, "is_flag", False)):
                    raise given_twice(option.opts[0])
        return super().parse_args(ctx, args)

    def get_params(self, ctx: Any) -> Any:
        parameters = _tidy(super().get_params(ctx))
        if self.name not in ("new", "run"):
            return parameters
        usual = [one for name in USUAL_OPTIONS for one in parameters if one.name == name]
        for option in usual:
            option.rich_help_panel = None
        return [*usual, *(one for one in parameters if one not in usual)]


class Commands(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in COMMANDS:
            close = get_close_matches(cmd_name, COMMANDS, 1)
            close = [f"record {cmd_name}"] if cmd_name in ("go", "no-go", "explosion") else close
            if close and not ctx.resilient_parsing:
                ctx.fail(f"No such command {cmd_name!r}. Did you mean `langlie {close[0]}`?")
            return None
        heading, module_name, line = COMMANDS[cmd_name]
        module = import_module(f"langlie_cli.cli.commands.{module_name}")
        function = getattr(module, f"{cmd_name}_", None) or getattr(module, cmd_name)
        single = typer.Typer(add_completion=False)
        register = single.command(cmd_name, cls=Command, short_help=line, rich_help_panel=heading)
        register(_flattened(function))
        return typer.main.get_command(single)

    def get_params(self, ctx: Any) -> Any:
        return _tidy(super().get_params(ctx))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """`langlie -s NAME next` means `langlie next -s NAME`."""
        if not (args or ctx.resilient_parsing):
            for line in _overview():
                console.say(line)
            ctx.exit(2)
        early = 0
        while early < len(args) and args[early].partition("=")[0] in ("-s", "--session", "--dir"):
            early += 1 if "=" in args[early] else 2
        if early < len(args):
            args = [args[early], *args[:early], *args[early + 1 :]]
        return super().parse_args(ctx, args)

    def main(self, *args: Any, **kwargs: Any) -> Any:
        console.prepare_streams()
        return super().main(*args, **kwargs)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except (LanglieError, OSError) as error:
            console.tell(str(error))
            sys.exit(2 if isinstance(error, UsageError) else 1)
        except EOFError:
            console.tell("The input ended before the question was answered. Nothing was stored.")
            sys.exit(1)
        except KeyboardInterrupt:
            console.tell("Stopped. Whatever was confirmed is saved.")
            sys.exit(130)


app = typer.Typer(
    name="langlie",
    cls=Commands,
    pretty_exceptions_enable=False,
    epilog="New here? Type `langlie run`. It asks what it needs to know.",
    context_settings={"help_option_names": ["--help", "-h"]},
)


def _version(wanted: bool) -> None:
    if wanted:
        console.say(f"langlie {__version__}")
        raise typer.Exit


@app.callback()
def root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A lab assistant for live go/no-go sensitivity tests."""
