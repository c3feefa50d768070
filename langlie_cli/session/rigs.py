"""Rig files: the presets, and a lab's own. docs/rigs.md describes them."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from langlie_cli.designs.options import COUNT, LEVEL, LEVELS, RIG_OPTIONS, SIZE, rig_of, taken
from langlie_cli.designs.registry import DEFAULT_DESIGN, DESIGNS, design_options, rule_named
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import requirements_for
from langlie_cli.errors import LanglieError, without_flags
from langlie_cli.notation import (
    GO_WORDS,
    NO_GO_WORDS,
    as_number,
    check_choice,
    keyword,
    listed,
    printable,
    quoted,
    same_unit,
)
from langlie_cli.requirements.reading import requirement_texts
from langlie_cli.requirements.stated_sigma import check_stated_sigma
from langlie_cli.session.schema import Apparatus, validated
from langlie_cli.session.toml_file import read_toml

PRESETS = Path(__file__).with_name("presets")
PRESET_CAUTION = "A preset: check it against your own apparatus."
USUAL = {"ladder": LEVELS, "start": LEVEL, "step": SIZE, "clear": COUNT, "each": COUNT}
KEYS = [*(key for key in Apparatus.model_fields if key not in ("name", "preset")), *RIG_OPTIONS]


class RigFile(NamedTuple):
    apparatus: Apparatus
    options: dict[str, Any]  # those of RIG_OPTIONS that it sets
    path: Path


def lab_rigs_folder(sessions: Path) -> Path:
    return sessions / "rigs"


def rig_paths(sessions: Path) -> dict[str, Path]:
    """The path of each rig file, by name. A lab's own rig replaces a preset of the same name."""
    lab_rigs = {path.stem: path for path in sorted(lab_rigs_folder(sessions).glob("*.toml"))}
    presets = sorted(PRESETS.glob("*.toml"), key=lambda path: "friction" not in path.stem)
    return lab_rigs | {path.stem: path for path in presets if path.stem not in lab_rigs}


def find_rig(word: str, sessions: Path, warn: Callable[[str], None]) -> RigFile:
    """Read and check the rig file that has this name or path."""
    known = {name.casefold(): path for name, path in rig_paths(sessions).items()}
    path = known.get(word.casefold(), Path(word))
    if word.casefold() not in known and not re.search(r"[./\\]", word):
        raise LanglieError(
            f"There is no rig {quoted(word)}. Use {listed(rig_paths(sessions), last='or')}, or "
            "the path of a .toml file."
        )
    fields = read_toml(path, KEYS, warn)
    try:
        return _checked_rig(fields, path)
    except LanglieError as error:
        raise LanglieError(f"{path}: {without_flags(str(error))}") from None


def readable_rigs(sessions: Path, warn: Callable[[str], None]) -> dict[str, RigFile]:
    """Every rig, by name. One whose file has a fault is left out, with a warning."""
    rigs = {}
    for name in rig_paths(sessions):
        try:
            rigs[name] = find_rig(name, sessions, warn)
        except LanglieError as error:
            warn(str(error))
    return rigs


def _checked_rig(fields: dict[str, Any], path: Path) -> RigFile:
    settings = _settings(fields.pop("settings", {}))
    if settings:
        if "levels" in fields or "resolution" in fields:
            raise LanglieError("[settings] lists the levels, so leave out levels and resolution.")
        fields["levels"] = sorted({level for line in settings for level, _ in line})
    options = taken(RIG_OPTIONS.values(), fields)
    rig, details = rig_of(options), {k: v for k, v in fields.items() if k not in RIG_OPTIONS}
    if not rig.unit:
        raise LanglieError('the key unit is missing. Add a line such as unit = "cm".')
    for name, kind in USUAL.items():
        if name in details:
            details[name] = kind.take(details[name], name)
            if name != "ladder" or len(details[name]) != 1:  # a fixed design may have one level
                kind.check(details[name], name, rig)
    details["require"] = requirement_texts(details.get("require", ()), "require")
    if "sigma_at_most" in details:
        details["sigma_at_most"] = as_number(details["sigma_at_most"], "sigma_at_most")
        check_stated_sigma(details["sigma_at_most"], rig.log)
    check_choice(details.get("design"), DESIGNS, "design")
    requirements_for(options | {"design": details.get("design")}, details["require"])
    names = {"name": path.stem[:60], "title": path.stem[:60], "preset": path.parent == PRESETS}
    apparatus = validated(Apparatus, str, **names | details, settings=settings)
    _check_usual(apparatus, rig)
    _check_words(apparatus)
    return RigFile(apparatus, options, path)


def _settings(table: Any) -> tuple[tuple[tuple[float, str], ...], ...]:
    """(level, words) pairs for each line of `[settings]`: one level, or one for each `{}` label."""
    if not isinstance(table, dict):
        raise LanglieError("settings must be a section, which starts with the line [settings].")
    lines = []
    for text, levels in table.items():
        what = f"the setting {quoted(text)}"
        if text in KEYS:
            raise LanglieError(f"{text} must come above the line [settings].")
        if isinstance(levels, dict) != ("{}" in text):
            raise LanglieError(f"{what} needs either one level, or {{}} and a table of levels.")
        labels = levels if isinstance(levels, dict) else {"": levels}
        if any(isinstance(level, dict) for level in labels.values()):
            raise LanglieError(f'{what}: put a label that has a point in quotes, as in "7.5".')
        how = {printable(text.replace("{}", label)): level for label, level in labels.items()}
        lines.append(tuple((as_number(level, what), words) for words, level in how.items()))
    return tuple(lines)


def _check_usual(apparatus: Apparatus, rig: Rig) -> None:
    for name, levels in (("ladder", apparatus.ladder), ("start", [apparatus.start])):
        for level in levels or ():
            if level is not None and not rig.allows(level):
                raise LanglieError(f"{name} has {level:g}, which is not a level of the rig.")


def _check_words(apparatus: Apparatus) -> None:
    if built_in := [fact for fact in apparatus.ask if fact.casefold() in ("sample", "operator")]:
        raise LanglieError(f"ask has {quoted(built_in[0])}, which every session has. Take it out.")
    seen: set[str] = set()
    for key, words, opposites in (
        ("go", apparatus.go, NO_GO_WORDS),
        ("no_go", apparatus.no_go, GO_WORDS),
    ):
        for word in words:
            if keyword(word) in {*opposites, *seen} or not re.fullmatch(r"[^\W\d][^#]{1,29}", word):
                raise LanglieError(
                    f"{key} has {quoted(word)}. A word must have 2 to 30 characters, start with a "
                    "letter, be listed once, and not be a usual word for the other outcome."
                )
            seen.add(keyword(word))


def with_rig_options(rig: RigFile, given: dict[str, Any]) -> dict[str, Any]:
    """The rig's options, overridden by those that were given."""
    options, apparatus = dict(rig.options), rig.apparatus
    if "unit" in given and not same_unit(str(given["unit"]), options["unit"]):
        raise LanglieError(f"{apparatus.name} has levels in {options['unit']}. Leave out --unit.")
    step_sets_ladder = "step" in given and "levels" in options and not apparatus.settings
    if given.keys() & {"levels", "resolution"} or step_sets_ladder:
        if "levels" in options and "levels" not in given:
            options["rig_min"], options["rig_max"] = rig_of(options).ends
        options |= {"levels": None, "resolution": None}
        apparatus = apparatus.model_copy(update={"ladder": None})
    if given.get("log", options.get("log", False)) != options.get("log", False):
        # These were for the other scale.
        apparatus = apparatus.model_copy(update={"step": None, "sigma_at_most": None})
    options["sigma_at_most"] = apparatus.sigma_at_most
    return {k: v for k, v in (options | given).items() if v is not None} | {"rig": apparatus}


def with_usual(given: dict[str, Any]) -> dict[str, Any]:
    """The options given, completed from the rig's usual design and options if there is a rig."""
    apparatus: Apparatus | None = given.get("rig")
    if apparatus is None:
        return given
    design = given.get("design") or usual_design(apparatus, given)
    rig, rule = rig_of(given), rule_named(design)
    usual = {name: getattr(apparatus, name) for name in USUAL}
    if rig.levels or None not in (rig.rig_min, rig.rig_max):
        usual["low"], usual["high"] = rig.ends
    usual = {k: x for k, x in usual.items() if k in rule.option_names() and x is not None}
    if apparatus.trials and rule.takes_plan:
        usual["trials"] = apparatus.trials
    return rule.usual(usual, given) | given | {"design": design}


def usual_design(apparatus: Apparatus, given: dict[str, Any]) -> str:
    """The rig's usual design; the default one if an option given does not belong to that."""
    design, typed = apparatus.design or DEFAULT_DESIGN, given.keys() & design_options().keys()
    return design if typed <= set(rule_named(design).option_names()) else DEFAULT_DESIGN
