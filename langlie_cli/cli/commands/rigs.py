"""`rigs`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.session_options import Folder, Json
from langlie_cli.designs.options import LEVELS, rig_of
from langlie_cli.errors import UsageError
from langlie_cli.files import make_folder, write_output
from langlie_cli.notation import significant
from langlie_cli.report.page import Block, Facts, Page, Prose, Section, TextTable
from langlie_cli.report.pages.trials import level_label, used_columns
from langlie_cli.session.history import rig_words
from langlie_cli.session.names import check_name
from langlie_cli.session.rigs import (
    PRESET_CAUTION,
    RigFile,
    find_rig,
    lab_rigs_folder,
    readable_rigs,
)


def rigs(
    name: Annotated[
        str | None, typer.Argument(metavar="[RIG]", help="Show this one: a name or a file.")
    ] = None,
    write: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Copy it, to edit: as the lab's own, or to a .toml file."
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite a file that exists.")] = False,
    *,
    where: Folder,
    as_json: Json = False,
) -> None:
    """List the rigs, show one's levels, or write a file to start your own from.

    Example: langlie rigs bam-friction --write our-friction
    """
    folder = where.store.folder
    if name is None and write is not None:
        raise UsageError(f"Name the rig to start from: `langlie rigs type-12 --write {write}`.")
    if name is None:
        _list(folder, as_json)
        return
    rig = find_rig(name, folder, console.warn)
    written = None if write is None else _write(rig, write, folder, force)
    if as_json:
        console.emit(_as_json(rig) | {"written": written and str(written)})
    elif written is None:
        console.show(_page(rig))


def _write(rig: RigFile, word: str, folder: Path, force: bool) -> Path:
    path, use = Path(word), word
    if path.suffix.lower() != ".toml":
        path = lab_rigs_folder(folder) / f"{check_name(word)}.toml"
        make_folder(path.parent)
    write_output(path, rig.path.read_bytes(), force, shared=True)
    console.tell(f"Wrote {path}. Edit it to match your apparatus, and use it with --rig {use}")
    return path


def _as_json(rig: RigFile) -> dict[str, Any]:
    return rig.apparatus.model_dump() | vars(rig_of(rig.options))


def _list(folder: Path, as_json: bool) -> None:
    files = readable_rigs(folder, console.warn).values()
    if as_json:
        console.emit({"rigs": [*map(_as_json, files)]})
        return
    rows = [
        [x.name, x.title, options["unit"], "preset" if x.preset else "your own"]
        for x, options, _ in files
    ]
    lines = [
        "Check a preset against your own apparatus. `langlie rigs RIG` shows its levels, and "
        "`langlie rigs RIG --write NAME` copies it for you to edit."
    ]
    grid = TextTable(["Rig", "What it is", "Unit", ""], rows, "llll")
    console.show(Page("Rigs", [Section("", [grid, Prose(lines)])]))


def _page(file: RigFile) -> Page:
    apparatus, rig = file.apparatus, rig_of(file.options)
    facts = {
        "Levels": rig_words(rig, apparatus).partition(": ")[2],
        "Usual design": apparatus.design or "",
        "Usual ladder": LEVELS.show(apparatus.ladder, rig) if apparatus.ladder else "",
        "Usual start": rig.show(apparatus.start) if apparatus.start is not None else "",
        "Go": ", ".join(apparatus.go),
        "No-go": ", ".join(apparatus.no_go),
        "Asks for": ", ".join(apparatus.ask),
        "Requires": "; ".join(apparatus.require),
    }
    notes = [text for text in (PRESET_CAUTION if apparatus.preset else "", apparatus.note) if text]
    blocks: list[Block] = [Facts([(label, text) for label, text in facts.items() if text])]
    rows = [
        [
            rig.number(level),
            significant(rig.joules(level) or 0) if rig.mass else "",
            "; or ".join(how for line in apparatus.settings for at, how in line if at == level),
        ]
        for level in sorted(rig.levels or ())
    ]
    if rows:
        blocks.append(used_columns([level_label(rig), "Energy (J)", "How to set it"], rows, "rrl"))
    if notes:
        blocks.append(Prose(notes))
    return Page(f"{apparatus.name}: {apparatus.title}", [Section("", blocks)])
