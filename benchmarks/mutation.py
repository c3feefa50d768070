"""Change the code behind a verdict in small ways, and count the changes that the tests notice.

It needs `pip install -e ".[mutation]"`, and runs mutmut on a temporary copy of the project. Name
groups to run only those. A mutant that runs out of time counts as killed.

Left out are type annotations, the messages in `raise` and `warn`, and changes to the case of a
string. mutmut changes only functions, so a module's constants and patterns are left out too.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from fnmatch import fnmatch
from pathlib import Path

ROOT = Path(__file__).parents[1]
TALLY_ENTRIES = "*tall*,imported,_check_room,_levels_for_shots,_together"

# For each group: its modules, with the functions to change if not all, and its tests.
GROUPS = {
    "reading": (
        "requirements.reading requirements.requirement",
        "requirements verdict/test_verdicts.py",
    ),
    "judging": (
        "verdict.terms verdict.evidence verdict.judge analysis.decisions session.planned_look",
        "verdict report/test_result_box.py designs/test_set_levels.py",
    ),
    "tallies": (
        f"session.tallies session.entries:{TALLY_ENTRIES}",
        "session/test_tallies.py designs/test_set_levels.py cli/test_corrections.py",
    ),
    "issuing": (
        "report.revisions.issuing report.revisions.verifying",
        "report cli/test_closing.py",
    ),
}
SETTINGS = {
    "source_paths": ["langlie_cli"],
    "do_not_mutate_patterns": [r"^\s*raise \w", r"^\s*warn\("],
    "disable_mutation_types": ["string.lower", "string.upper"],
    # These two take long, and are about the layout of a page.
    "pytest_add_cli_args": ["--tb=no", "-k", "not breaks_a_page and not embedded_font"],
    "timeout_multiplier": 5,
    "timeout_constant": 5,
}
PROPERTY = re.compile(r"    @(\w*property)\n(    def (\w+)\(.*\n(?:\n*        .*\n)+)")


def prepare(folder: Path, modules: str, tests: str) -> list[str]:
    """Copy the project and set mutmut up. Returns patterns for the names of the mutants."""
    for part in ("langlie_cli", "tests"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    paths, patterns = [], []
    for module, _, functions in (one.partition(":") for one in modules.split()):
        paths.append(f"langlie_cli/{module.replace('.', '/')}.py")
        names = [f"x_{name}" for name in functions.split(",")] if functions else ["*"]
        patterns += [f"langlie_cli.{module}.{name}__mutmut_*" for name in names]
        # mutmut passes over a decorated function, so `@property` becomes `name = property(name)`.
        source = (folder / paths[-1]).read_text("utf-8")
        (folder / paths[-1]).write_text(PROPERTY.sub(r"\2\n    \3 = \1(\3)\n", source), "utf-8")
    files = [f"tests/{name}" for name in tests.split()]
    settings = SETTINGS | {"only_mutate": paths, "pytest_add_cli_args_test_selection": files}
    table = "".join(f"{key} = {json.dumps(value)}\n" for key, value in settings.items())
    project = (ROOT / "pyproject.toml").read_text("utf-8")
    (folder / "pyproject.toml").write_text(f"{project}\n[tool.mutmut]\n{table}", "utf-8")
    return patterns


def mutmut(folder: Path, *words: str) -> str:
    command = [shutil.which("mutmut", path=Path(sys.executable).parent) or "mutmut", *words]
    variables = {"PYTEST_DEBUG_TEMPROOT": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        command, cwd=folder, env=os.environ | variables, capture_output=True, encoding="utf-8"
    )
    if done.returncode:
        sys.exit(done.stdout[-5000:] + done.stderr)
    return done.stdout


def run(folder: Path, modules: str, tests: str) -> tuple[int, list[str]]:
    """The number of mutants, and for each survivor its name, its status and its changed lines."""
    patterns = prepare(folder, modules, tests)
    mutmut(folder, "run", *patterns)
    results = re.findall(r"(\S+): (.+)", mutmut(folder, "results", "--all", "true"))
    chosen = {name: x for name, x in results if any(fnmatch(name, one) for one in patterns)}
    survivors = []
    for name, status in chosen.items():
        if status not in ("killed", "timeout"):
            lines = re.findall(r"(?m)^([-+]) +(.*)", mutmut(folder, "show", name))
            survivors.append("\n    ".join([f"{name}: {status}", *map(" ".join, lines)]))
    return len(chosen), survivors


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(GROUPS):
        sys.exit(f"No such group: {', '.join(sorted(unknown))}. Choose from {', '.join(GROUPS)}.")
    print("| Group | Mutants | Killed | Minutes |\n|---|---|---|---|", flush=True)
    every = []
    for group in sys.argv[1:] or GROUPS:
        began = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            mutants, survivors = run(Path(folder), *GROUPS[group])
        minutes = (time.perf_counter() - began) / 60
        print(f"| {group} | {mutants} | {mutants - len(survivors)} | {minutes:.1f} |", flush=True)
        every += survivors
    print("", *every, sep="\n")


if __name__ == "__main__":
    main()
