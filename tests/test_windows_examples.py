"""Every example in the docs, the help and the messages means the same in sh, cmd and PowerShell."""

import ast
import re
from pathlib import Path

import pytest
import typer

from langlie_cli.cli.app import COMMANDS, app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMAND = r"(?:(?:\w+=\S+ )*(?:langlie|python3?|py|pipx?|bash|setx|export) |--[a-z][\w-]*[ =])"
QUOTED = r'"[^"]*"'
# What one of the shells would take for its own: outside double quotes, inside them, and anywhere.
BARE = {
    r"'": "cmd has no single quotes",
    r"[,;@$`(){}]": "PowerShell reads this itself, so put the value in double quotes",
    r"[<>^&]|\S\||\|\S": "cmd reads this itself, so put the value in double quotes",
    r"(^| )#": "cmd has no comments",
    r"[*?]|(^| )~|\\$|^(export )?\w+=": "only sh has patterns, ~, continued lines and NAME=value",
    r'"': "a double quote is not closed",
}
INSIDE = {
    r'[$`]|\\"': "PowerShell reads $ and ` even in double quotes, and \\ escapes none",
    r'^""$': "PowerShell drops an empty argument",
    r"^\S*[<>^&|]\S*$": "without a space in it, PowerShell hands this to langlie.cmd unquoted",
}
ANYWHERE = {r"%\w+%": "cmd takes this for a variable"}


def faults(line):
    texts = [(re.sub(QUOTED, "x", line), BARE), (line, ANYWHERE)]
    texts += [(text, INSIDE) for text in re.findall(QUOTED, line)]
    return [why for text, rules in texts for rule, why in rules.items() if re.search(rule, text)]


def in_backticks(text):
    spans = (" ".join(span.split()) for span in re.findall(r"`([^`]+)`", text))
    return [span for span in spans if re.match(COMMAND, span)]


def in_page(text):
    parts = text.split("```")
    lines = re.findall(rf"^(?:\$ )?({COMMAND}.*)", "".join(parts[1::2]), re.MULTILINE)
    return lines + in_backticks("".join(parts[::2]))


def in_source(text):
    """The help is made from these strings too. What a message fills in stands as X."""
    nodes, found = list(ast.walk(ast.parse(text))), []
    pieces = {part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
    for node in nodes:
        if isinstance(node, ast.JoinedStr):
            words = "".join(x.value if isinstance(x, ast.Constant) else "X" for x in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in pieces:
            words = node.value
        else:
            continue
        for example in re.findall(r"Examples?: (.*?)(?:\n\n|\Z)", words, re.DOTALL):
            found.append(re.sub(r" \([a-z].*\)$", "", " ".join(example.split())))  # less a remark
        found += in_backticks(words)
        found += re.findall(r"""(?<![\w`])--[a-z-]+ (?:["'].*?["']|\S*\w,\w+)""", words)
    return found


def faulty(examples):
    return {line: found for line in examples if (found := faults(line))}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_in_the_docs(page):
    assert faulty(in_page(page.read_text(encoding="utf-8"))) == {}


def test_examples_in_the_help_and_the_messages():
    files = (ROOT / "langlie_cli").rglob("*.py")
    examples = [line for file in files for line in in_source(file.read_text(encoding="utf-8"))]
    assert "langlie close" in examples
    assert faulty(examples) == {}


def test_values_that_the_help_of_an_option_suggests():
    commands = [typer.main.get_command(app).get_command(None, name) for name in COMMANDS]
    helps = "\n".join(option.help or "" for command in commands for option in command.params)
    values = re.findall(rf"(?:such as|as in) ({QUOTED}|[^\s`]*[^\s`.,;:)])", helps)
    assert "0.001" in values
    assert faulty(values) == {}


@pytest.mark.parametrize(
    ("line", "works"),
    [
        ('langlie new a --require "all-fire 99.9% at most 3.5" --meta rh=45%', True),
        ('langlie new a --levels "0,5;1;2" --require "H50 >= 25" --sample "Bob\'s"', True),
        ("langlie export | langlie analyze -", True),
        ("langlie new a --sample 'lot 7'", False),
        ("--levels 5,10,20", False),
        ("langlie undo   # or amend", False),
        ('langlie new a --require "H50>=25"', False),
        ("langlie export > a.csv", False),
        ('langlie note "costs $5"', False),
        ('langlie note "5%RH%"', False),
        ("langlie note @home", False),
        ("langlie note 10^3", False),
        ("langlie new a \\", False),
        ("LANGLIE_DIR=lab langlie next", False),
    ],
)
def test_the_check_tells_good_from_bad(line, works):
    examples = in_page(f"Type `{line}`, or:\n```\n{line}\n```\n")
    assert [not faults(example) for example in examples] == [works, works]
