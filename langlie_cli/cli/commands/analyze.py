"""`analyze` and `compare`."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.several.comparison import build_comparison
from langlie_cli.analysis.several.pooling import check_count, pooled
from langlie_cli.cli.shared import analysis_options, console
from langlie_cli.cli.shared.print_options import PrintOptions
from langlie_cli.cli.shared.session_options import Folder, Json
from langlie_cli.cli.shared.setup_options import (
    Design,
    Model,
    SetupOptions,
    SigmaAtMost,
    Text,
    required,
    stated_sigma,
)
from langlie_cli.cli.shared.table_options import ReadingOptions, with_direction_checked
from langlie_cli.designs.registry import design_options
from langlie_cli.designs.rig import METRES
from langlie_cli.designs.setup import setup_or_rig
from langlie_cli.errors import LanglieError
from langlie_cli.notation import check_choice, flag, listed, read_probability
from langlie_cli.report.background import background_of
from langlie_cli.report.dossier import Dossiers
from langlie_cli.report.pages.comparison import comparison_page
from langlie_cli.report.pages.report import report_page
from langlie_cli.session.rigs import with_usual
from langlie_cli.session.store import Store


def _from_table(
    file: str,
    design: str | None,
    setup: SetupOptions,
    reading: ReadingOptions,
    store: Store,
    use: str,
    among_tables: bool,
    **rig: Any,
) -> RecordedTest:
    """Read a table as a test. `rig` has the scale and direction of a session beside it.

    `use` is what will be done with it that needs its real levels, such as "pooled"; or "".
    """
    if "rig" in setup.typed:
        given = setup.resolved(store, design, None)
        table = reading.read(file, given["rig"].words, among_tables)
        table.require_real_levels(use or "taken as the levels of a rig", given["unit"])
        table.unit_beside(given["unit"])
        table.require_quantity(given["unit"])
        if design or given.keys() & design_options().keys():
            given = with_usual(given)
    else:
        table, typed = reading.read(file, None, among_tables), setup.typed.get("unit", "")
        if use or "mass" in setup.typed:
            table.require_real_levels(use or "taken as the heights of a drop", typed)
        unit = table.unit_given(typed)
        given = {"design": design, "unit": unit} | rig | setup.given(unit)
        given |= {"unit": unit} if table.logarithms else {}
    if table.decreasing and "rig" not in given:
        given["decreasing"] = True
    table = with_direction_checked(table, bool(given.get("decreasing")))
    if reading.scales_levels:
        scaled = f"Its levels were multiplied by {reading.factor}, as asked."
        table = replace(table, warnings=(*table.warnings, scaled))
    table.require_mass(given.get("mass"))
    masses = {mass for mass, _ in table.stated.masses if mass < 1000}
    if use in ("pooled", "compared") and len(masses) == 1 and given["unit"].casefold() in METRES:
        given["mass"] = given.get("mass") or masses.pop()  # so that tests of two masses are refused
    apparatus, _ = given.pop("rig", None), given.pop("trials", None)
    rigs_sigma = given.pop("sigma_at_most", None)
    recorded = RecordedTest.of_table(table, setup_or_rig(**given), apparatus)
    return replace(recorded, stated_sigma=rigs_sigma)


def _session(store: Store, word: str) -> RecordedTest | None:
    """The session that a word names; None if it names a table."""
    path = Path(word)
    if word == "-":
        return None
    if path.suffix == ".json" and os.path.isfile(path):
        return RecordedTest.of_session(Store(path.parent).load(path.stem))
    name, is_file = store.find(word), os.path.exists(word) and not os.path.isdir(word)
    if name and is_file:
        raise LanglieError(
            f"{word} is both a session and a file. Write {store.path(name)} or ./{word}."
        )
    if not (name or is_file):
        raise LanglieError(f"{word} is neither a session in {store.folder} nor a file. Check it.")
    return RecordedTest.of_session(store.load(name)) if name else None


def _rig_for_tables(
    sessions: list[RecordedTest | None],
    design: str | None,
    setup: SetupOptions,
    reading: ReadingOptions,
) -> dict[str, bool]:
    """The scale and direction of the first session. With no table, refuses a table's options."""
    typed = {"design": design, **setup.typed, **vars(reading), "log": None, "linear": None}
    typed["where"] = typed.pop("selection")
    if all(sessions) and (unused := [flag(name) for name, value in typed.items() if value]):
        raise LanglieError(f"Sessions have their own settings. Leave out {listed(unused)}.")
    return next(({"log": s.rig.log, "decreasing": s.rig.decreasing} for s in sessions if s), {})


def _recorded_tests(
    words: list[str],
    design: str | None,
    setup: SetupOptions,
    reading: ReadingOptions,
    store: Store,
    judged: bool,
) -> list[RecordedTest]:
    check_count(len(words))
    only = words[0] if len(words) == 1 and not words[0].endswith(".json") else None
    if only is not None and (only == "-" or os.path.isfile(only) or not store.find(only)):
        use = "judged against a requirement" if judged else ""
        return [_from_table(only, design, setup, reading, store, use, among_tables=False)]
    sessions = [_session(store, word) for word in words]
    rig = _rig_for_tables(sessions, design, setup, reading)
    among_tables = sessions.count(None) > 1
    if reading.factor is not None and among_tables:
        raise LanglieError(
            "--factor would convert every table. Put the one to convert in a session first, with "
            "`langlie import FILE --factor NUMBER`."
        )
    tests = [
        session or _from_table(word, design, setup, reading, store, "pooled", among_tables, **rig)
        for word, session in zip(words, sessions, strict=True)
    ]
    if len({one.name for one in tests}) == len(tests):
        return tests
    return [replace(one, name=word) for word, one in zip(words, tests, strict=True)]


def analyze(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FILE]...",
            help="CSV, text or a workbook, or a session; - for standard input.",
            show_default=False,
        ),
    ] = None,
    design: Design = None,
    sigma_at_most: SigmaAtMost = None,
    *,
    printed: PrintOptions,
    options: analysis_options.AnalysisFlags,
    setup: SetupOptions,
    reading: ReadingOptions,
    where: Folder,
    as_json: Json = False,
) -> None:
    """Fit a table with no session, or pool repeat tests, sessions or tables, into one fit.

    Give a design's options to audit a table and calibrate for it. A pool in which one test is
    the opening of another is refused, unless you give --force.

    Example: langlie analyze old-run.xlsx --low 10 --high 90 --resolution 0.5
    """
    judged = bool(required(options.require))
    recorded_tests = _recorded_tests(files or ["-"], design, setup, reading, where.store, judged)
    analysis = options.analysis(next((one.rig.unit for one in recorded_tests if one.rig.unit), ""))
    recorded_tests = [one.on_scale(setup.log) for one in recorded_tests]
    pool = pooled(recorded_tests, analysis, printed.force) if len(recorded_tests) > 1 else None
    recorded = pool or recorded_tests[0]
    if sigma_at_most is not None:
        analysis = replace(analysis, sigma_at_most=stated_sigma(sigma_at_most, recorded.rig))
        recorded = recorded if recorded.session else replace(recorded, stated_sigma=None)
    if recorded.session:
        recorded = background_of(recorded, Dossiers(where.store), analysis).added_to(recorded)
    for note in recorded.notes:
        console.tell(note)
    report = analysis_options.computed(recorded, analysis, options.cores)
    if pool and as_json:
        console.emit(report.to_dict() | pool.to_dict())
    else:
        analysis_options.present(report, as_json)
    printed.write(partial(report_page, report, True), where.store.folder)


def compare(
    a: Annotated[str, typer.Argument(metavar="A", help="The reference: a session or a table.")],
    b: Annotated[str, typer.Argument(metavar="B", help="The other session or table.")],
    confidence: analysis_options.Confidence = "0.95",
    interval: Annotated[
        Text,
        typer.Option(metavar="NAME", help="calibrated, bayes or profile; else what suits them."),
    ] = None,
    model: Model = None,
    reruns: analysis_options.Reruns = None,
    cores: analysis_options.Cores = None,
    design: Design = None,
    *,
    printed: PrintOptions,
    setup: SetupOptions,
    reading: ReadingOptions,
    where: Folder,
    as_json: Json = False,
) -> None:
    """Ask whether two tests differ. Design, rig and reading options apply to tables.

    --log or --linear fits both on that scale. With two tables, --factor converts only B.

    Example: langlie compare reference lot-42 --pdf comparison.pdf
    """
    check_choice(interval, ("calibrated", "bayes", "profile"), "--interval")
    level = read_probability(confidence, "--confidence")
    log = setup.log
    analysis = AnalysisOptions(
        confidence=level, interval=interval, model=model, reruns=reruns, log=log
    )
    sessions = [_session(where.store, word) for word in (a, b)]
    rig = _rig_for_tables(sessions, design, setup, reading)
    for_a = reading if sessions[1] else replace(reading, factor=None)
    store, both = where.store, not any(sessions)
    first = sessions[0] or _from_table(a, design, setup, for_a, store, "compared", both, **rig)
    second = sessions[1] or _from_table(b, design, setup, reading, store, "compared", both, **rig)
    if first.name == second.name and a != b:
        first, second = replace(first, name=a), replace(second, name=b)
    with analysis_options.working(cores) as workers:
        comparison = build_comparison(first, second, analysis, workers)
    page = comparison_page(comparison)
    if as_json:
        console.emit(comparison.to_dict())
    else:
        console.show(page, repeat_lead=True)
    printed.write(lambda: page, where.store.folder)
