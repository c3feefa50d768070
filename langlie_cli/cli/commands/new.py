"""`new`."""

from typing import Annotated, Any

import typer

from langlie_cli.cli.live.interview import Interview
from langlie_cli.cli.live.prompts import ask
from langlie_cli.cli.live.recall import recent_sessions
from langlie_cli.cli.live.setup_prompts import (
    is_curve_open,
    missing_conditions,
    requirements_of,
    with_curve,
    with_facts,
    with_names,
    with_options,
    with_quantities,
    with_sigma_allowed_for,
)
from langlie_cli.cli.shared import console, setup_options
from langlie_cli.cli.shared.entry_questions import confirm_direction
from langlie_cli.cli.shared.entry_replies import acknowledge, requirement_lines
from langlie_cli.cli.shared.session_options import Folder, Json
from langlie_cli.cli.shared.setup_options import Design, Like, SessionOptions, SetupOptions
from langlie_cli.designs.options import rig_of
from langlie_cli.designs.registry import design_options, rule_named
from langlie_cli.designs.setup import direction_doubts
from langlie_cli.errors import UsageError
from langlie_cli.notation import counted, flag, in_full, listed
from langlie_cli.report.views.letterhead import read_letterhead
from langlie_cli.session.history import design_words, rig_words
from langlie_cli.session.rigs import with_usual
from langlie_cli.session.schema import Settings
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


def start(
    store: Store,
    name: str | None,
    design: str | None,
    like: str | None,
    setup: SetupOptions,
    about: SessionOptions,
    at_the_rig: bool = False,
) -> Session:
    """Create a session from the options, asking at a terminal for what is missing.

    With `at_the_rig`, and for a copy, the sample and the operator are always asked for.
    """
    if console.can_ask():
        store.check_writable()
    if name is not None:
        store.check_free(name)
    elif not console.can_ask():
        raise UsageError("Give the session a name: `langlie new NAME --low 10 --high 90`.")
    if about.reference:
        store.choose(about.reference)  # a slip is refused before any question
    original = store.choose(like) if like is not None else None
    heading = setup_options.copied_heading(original) if original else {}
    given = setup.resolved(store, design, original)
    if original:  # its precision and requirement may be for another unit, scale or design
        new_unit = given.get("unit", "") != original.rig.unit
        new_scale = given.get("log", False) != original.rig.log
        if not rule_named(given["design"]).takes_plan or new_unit or new_scale:
            heading.pop("precision", None)
        if new_unit or new_scale:
            heading.pop("sigma_at_most", None)
        if new_unit or given["design"] != original.setup.design:
            heading.pop("require", None)
    given = heading | given | about.given(heading.get("meta", {}), rig_of(given))
    if original:
        console.tell(_copied_words(original, heading, given))
    settled = original or given.keys() & design_options().keys() or (design and "rig" in given)
    if console.can_ask() and not settled:
        return store.create(*Interview(store, name, given).run())

    given, lab = with_quantities(with_usual(given)), read_letterhead(store.folder, console.warn)
    conditions = missing_conditions(given)
    facts = lab.lacking([*given["meta"], *conditions])
    if console.can_ask():
        name = name or ask("Name of the session, such as lot-42", store.check_free)
        given = with_options(given)
        confirm_direction(direction_doubts(rig_of(given), requirements_of(given)))
        if at_the_rig and not original:
            given = with_sigma_allowed_for(given)
        if at_the_rig and is_curve_open(given):
            given = with_curve(given)
        if at_the_rig or original:
            typed = [key for key, value in vars(about).items() if value is not None]
            given = with_names(recent_sessions(store), given, typed)
        given = with_facts(given, conditions, facts)
    session = store.create(name or "", Settings.of(**given))
    if (lacking := [*conditions, *facts]) and not console.can_ask():
        asker = "This rig" if conditions else "The lab"
        console.warn(
            f'{asker} asks for {listed(lacking)}: `langlie edit --meta "{lacking[0]}=VALUE"`.'
        )
    if is_curve_open(given):
        console.warn(
            "The requirement will be judged on the normal curve, which can pass a bad lot if the "
            "true curve has a longer tail. Unless the specification prescribes the normal curve, "
            "start the test with --any-curve."
        )
    return session


def _copied_words(original: Session, heading: dict[str, Any], given: dict[str, Any]) -> str:
    """A sentence that lists all that was copied, so that nothing reaches a new report unseen."""
    kept = {name: value for name, value in heading.items() if given.get(name) == value}
    parts = ["the design and rig settings", f"the {given['model']} model"]
    if "trials" in kept:
        parts.append(f"the plan of {counted(kept['trials'], 'trial')}")
    if "precision" in kept:
        parts.append("the precision")
    parts += [f'the requirement "{text}"' for text in kept.get("require", ())]
    parts += [flag(name) for name in ("no_fire", "all_fire", "any_curve") if name in kept]
    if "sigma_at_most" in kept:
        parts.append(f"the bound on sigma of {in_full(kept['sigma_at_most'])}")
    if "operator" in kept:
        parts.append(f"operator {kept['operator']}")
    meta = heading.get("meta", {}).items()
    parts += [f"{key} {text}" for key, text in meta if given["meta"].get(key) == text]
    return f"Copied from {original.name}: {listed(parts, 110)}. `langlie edit` corrects a fact."


def new(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="A name, such as lot-42.")
    ] = None,
    design: Design = None,
    like: Like = None,
    *,
    setup: SetupOptions,
    about: SessionOptions,
    where: Folder,
    as_json: Json = False,
) -> None:
    """Start a session. On a terminal, it asks for what is missing.

    With --rig, the first few options are often enough. With none, give --low and --high.

    Example: langlie new lot-42 --rig bam-friction --sample PETN
    """
    store = where.store
    session = start(store, name, design, like, setup, about)
    path, settings = store.path(session.name), session.settings
    line = f"Started {path}: {design_words(session.setup)}; {rig_words(session.rig, settings.rig)}"
    understood = requirement_lines(session)
    acknowledge(session, line, as_json, understood, file=str(path), settings=settings.to_dict())
    if also_open := store.others_open(session.name):
        names = listed(also_open, 3)
        console.tell(f"Also open: {names}. So name this one in commands: -s {session.typed_name}")
