"""The docs stay true. Run this file as a program to write docs/commands.md again."""

import re
import shlex
from pathlib import Path

import pytest
import typer

from langlie_cli.cli.app import COMMANDS, app
from langlie_cli.report.views.letterhead import read_letterhead

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
GROUP = typer.main.get_command(app)
COMMON = {"as_json": "Output", "pdf": "Output", "html": "Output", "reason": "Reasons"}
COMMON |= {"name": "Which session"}
INTRO = """# Command reference

This page is made from the program's own help by `python tests/test_docs.py`.
Results go to stdout and messages to stderr. The exit status is 0 when done, 1 when refused, 2 for
bad usage and 130 after Ctrl-C. `langlie --version` shows the version, and
`langlie --install-completion` sets up your shell. [JSON](formats.md) lists the fields of `--json`.
The shared options come last; `--help` shows which a command takes.
"""


def row(parameter):
    names = ", ".join(parameter.opts) if parameter.param_type_name == "option" else ""
    usage = f"{names} {parameter.metavar or ''}".strip()
    return f"- `{usage}`: {parameter.help}"


def reference():
    commands = {name: GROUP.get_command(None, name) for name in COMMANDS}
    own, shared, text = {}, {}, [INTRO]
    for name, command in commands.items():
        for parameter in command.params:
            panel = parameter.rich_help_panel or COMMON.get(parameter.name)
            panel = panel if panel != "Which session" or "session" in parameter.help else None
            panel = "Output" if parameter.help.startswith("Overwrite") else panel
            if panel:
                shared.setdefault((panel, row(parameter)), []).append(name)
            else:
                own.setdefault(name, []).append(row(parameter))
    for name, command in commands.items():
        summary, example = (" ".join(part.split()) for part in command.help.split("Example:"))
        text += [f"## {name}\n\n{summary}\n\n`{example}`\n"]
        text += [*own[name], ""] if name in own else []
    for panel in dict.fromkeys(panel for panel, _ in shared):
        lines = {line: users for (heading, line), users in shared.items() if heading == panel}
        users = dict.fromkeys(name for some in lines.values() for name in some)
        takers = ", ".join(users) if len(users) < len(commands) / 2 else "most commands"
        text += [f"## {panel}\n\nFor {takers}.\n"]
        text += [*lines, ""]
    return "\n".join(text)


def test_the_command_reference_is_current():
    assert (ROOT / "docs" / "commands.md").read_text(encoding="utf-8") == reference()


@pytest.mark.parametrize("name", COMMANDS)
def test_each_help_has_an_example(lab, name):
    assert f"Example: langlie {name}" in lab.text(f"{name} --help")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_in_the_docs_parse_and_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for line in re.findall(r"^(?:\$ |`)?langlie ([a-z][^`\n]*?)(?:`|  +#.*)?$", text, re.MULTILINE):
        name, *arguments = shlex.split(line)
        assert GROUP.get_command(None, name).make_context(name, arguments).params
    for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (page.parent / link).exists(), link


def test_the_guides_commands_work_in_their_order(lab):
    guide = (ROOT / "docs" / "guide.md").read_text(encoding="utf-8")
    in_full = re.sub(r"```\n[^`]*\n  \.\.\.\n[^`]*```", "", guide)
    lines = re.findall(r"^langlie (.*)$", in_full, re.MULTILINE)
    printed = " ".join(lab.text(line) for line in lines)
    for words in ("set 360 N: weight 9, notch VI", "set 30.0 cm", "Plan on 30 Bayes"):
        assert words in printed
    tests = lab.json("summary")["tests"]
    assert [test["verdict"] for test in tests] == ["not shown", None, "met"]
    assert tests[0]["sample"] == "PETN lot 17"


def test_the_example_files_in_the_docs_are_read(lab):
    rig, letterhead = (
        re.search(r"```toml\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)[1]
        for page in ("rigs.md", "report.md")
    )
    Path("own.toml").write_text(rig)
    Path("lab.toml").write_text(re.sub("(logo|font) =", "#", letterhead))
    assert lab.json("new lot --rig own.toml")["next"]["setting"] == "both weights"
    assert read_letterhead(Path(), pytest.fail).paper == "letter"


if __name__ == "__main__":
    (ROOT / "docs" / "commands.md").write_text(reference(), encoding="utf-8", newline="\n")
