"""The plain forms of `next` and `record`, run without loading Typer.

That saves a seventh of the wait at the rig. Anything else, --help and every usage error among it,
is left to Typer, which calls the same functions.
"""

from collections.abc import Callable, Sequence

FLAGS = {"next": ("--json",), "record": ("--json", "--force")}
WHERE = ("--dir", "--session")
VALUED = {"next": WHERE, "record": (*WHERE, "--at", "--note", "--trial")}


def shortcut(arguments: Sequence[str]) -> Callable[[], None] | None:
    """The command, ready to run; None if it is not one of the plain forms."""
    command, rest = (arguments[0], iter(arguments[1:])) if arguments else ("", iter(()))
    if command not in FLAGS:
        return None
    words, given = list[str](), dict[str, str]()
    for argument in rest:
        option = "--session" if argument == "-s" else argument
        if option in FLAGS[command]:
            given[option] = ""
        elif option in VALUED[command] and (value := next(rest, None)) is not None:
            given[option] = value
        elif option.startswith("-"):
            return None
        else:
            words.append(argument)
    trial = given.get("--trial", "0")
    if len(words) != (command == "record") or not (
        trial.isascii() and trial.isdigit() and len(trial) < 9
    ):
        return None

    def run() -> None:
        from langlie_cli.cli import at_rig, output
        from langlie_cli.cli.place import Place

        where, as_json = Place(given.get("--dir"), given.get("--session")), "--json" in given
        output.prepare_streams()
        with output.errors_as_exits():
            if command == "next":
                at_rig.next_level(where, None, as_json)
            else:
                due = int(trial) if "--trial" in given else None
                at, note = given.get("--at"), given.get("--note", "")
                at_rig.record(where, words, at, note, due, "--force" in given, as_json)

    return run
