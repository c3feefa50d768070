"""A Report in words: the answer first, then what it rests on."""

import math
from collections.abc import Callable, Iterator

from langlie_cli.fitting.batch import Status
from langlie_cli.notation import percent, significant, with_unit
from langlie_cli.report.caveats import no_fit
from langlie_cli.report.curves import curve_plot
from langlie_cli.report.digits import Digits, chance, point_name, span
from langlie_cli.report.model import Bound, Estimate, Report
from langlie_cli.report.page import Block, Facts, Grid, Lead, Page, Prose, Section
from langlie_cli.report.subject import METHODS
from langlie_cli.report.trials import history_plot, level_label, trial_grid
from langlie_cli.session.history import stamp

ROWS_ON_SCREEN, ROWS_IN_PRINT = 300, 10_000


def report_page(report: Report, for_print: bool = False) -> Page:
    subject = report.subject
    most = ROWS_IN_PRINT if for_print else ROWS_ON_SCREEN
    sections = [Section("", [_lead(report)])]
    if report.status.has_limits:
        sections.append(Section("Estimates", list(_estimates(report))))
    if extra := report.extra:
        tally = [Grid(extra.table[0], extra.table[1:], "rrrrr")] if extra.table else []
        sections.append(Section(extra.title, [Prose(extra.lines), *tally]))
    in_lead = "" if report.status.has_limits else no_fit(report)
    if warnings := [warning for warning in report.warnings if warning != in_lead]:
        sections.append(Section("Caveats", [Prose(warnings, bullets=True)]))
    if report.alternatives:
        sections.append(Section("Under other models", list(_alternatives(report))))
    sections.append(Section("The test", [Facts([*subject.facts, *_counts(report)])]))
    plots: list[Block] = []
    if subject.trials and subject.ordered:
        plots.append(history_plot(subject.rig, subject.trials))
    if report.status.has_limits:
        plots.append(curve_plot(report, for_print))
    sections.append(Section("", plots))
    if subject.all_trials:
        sections.append(Section("Trials", [trial_grid(subject.rig, subject.all_trials, most)]))
    if corrections := subject.corrections:
        rows = [(stamp(line.time), line.text) for line in corrections[-most:]]
        if len(corrections) > most:
            rows.insert(0, ("...", "`langlie log` shows the earlier ones"))
        sections.append(Section("Corrections and changes", [Facts(rows)]))
    title = f"Sensitivity test: {subject.name}{' (SIMULATED)' if subject.simulated else ''}"
    return Page(title, sections, [("SHA-256 of the data", report.sha256)])


def _digits(report: Report, found: Estimate) -> Digits:
    low, high = report.gap
    return Digits(found, report.subject.rig.log, high - low)


def _verdict(report: Report, write: Digits) -> str:
    rig, (below, above) = report.subject.rig, report.gap
    match report.status:
        case Status.OK:
            return f"Median (50% point): {with_unit(write(report.median.estimate), rig.unit)}"
        case Status.NO_OVERLAP:
            return f"No overlap, so no fit: the gap is {rig.number(below)} to {rig.show(above)}"
        case Status.POINT_OVERLAP:
            return f"Overlap at {rig.show(below)} only, so no fit"
        case Status.ONE_OUTCOME:
            return "No result: a fit needs both goes and no-goes"
        case Status.NO_TREND:
            return "No result: no trend with the level"


def _lead(report: Report) -> Lead:
    rig, median, analysis = report.subject.rig, report.median, report.analysis
    write = _digits(report, median)
    lines = [_verdict(report, write)]
    if report.status.has_limits:
        kind = "limits, each one-sided" if analysis.one_sided else "interval"
        of = "" if report.status == Status.OK else " of the median"
        limits = span(median.low, median.high, write, rig.unit)
        lines.append(f"{percent(analysis.confidence)} {kind}{of}: {limits}")
        lines += _target(report)
        lines += [_bound(report, bound) for bound in report.bounds]
    else:
        lines.append(no_fit(report))
    if report.extra and report.extra.headline:
        return Lead(report.extra.headline, [f"By the {report.model} model:", *lines])
    return Lead(lines[0], lines[1:])


def _target(report: Report) -> list[str]:
    """The quantile that the design homed in on, if that is not the median."""
    procedure, unit = report.subject.procedure, report.subject.rig.unit
    p = procedure.setup.target if procedure else 0.5
    if p == 0.5 or p not in report.quantiles or report.status != Status.OK:
        return []
    found = report.quantiles[p]
    write = _digits(report, found)
    limits = span(found.low, found.high, write, unit)
    return [f"{point_name(p)} (the target): {with_unit(write(found.estimate), unit)} ({limits})"]


def _bound(report: Report, bound: Bound) -> str:
    rig, no_fire = report.subject.rig, bound.kind == "no-fire"
    claim = f"P(go) is at {'most' if no_fire else 'least'} {percent(bound.p)}"
    start = f"{bound.kind.capitalize()}: with {percent(bound.confidence)} confidence,"
    if math.isinf(bound.level):
        return f"{start} no level can be named at which {claim} (unbounded)"
    down = no_fire != rig.decreasing
    write = _digits(report, report.median._replace(low=bound.level, high=bound.level))
    level = with_unit(write(bound.level, -1 if down else 1), rig.unit)
    return f"{start} {claim} at {level} and {'below' if down else 'above'}"


def _estimates(report: Report) -> Iterator[Block]:
    rig, analysis = report.subject.rig, report.analysis
    columns = 3 if report.interval == "profile" else 5
    rows = []

    def add(name: str, found: Estimate, write: Callable[[float], str]) -> None:
        rows.append([name, *map(write, found[:columns])])

    for p, found in sorted(report.quantiles.items()):
        add(
            level_label(rig, point_name(p)) + ("" if p == 0.5 else " *"),
            found,
            _digits(report, found),
        )
    sigma = Digits(report.sigma, positive=True)
    add("Sigma (log10)" if rig.log else level_label(rig, "Sigma"), report.sigma, sigma)
    if not math.isnan(report.median_unbiased_sigma):
        blanks = [""] * (columns - 1)
        rows.append(["Sigma, median-unbiased", sigma(report.median_unbiased_sigma), *blanks])
    for level, found in report.probabilities.items():
        add(f"P(go) at {rig.show(level)} *", found, chance)
    header = ["", "Estimate", "Lower", "Upper", "Profile\nlower", "Profile\nupper"]
    yield Grid(header[: columns + 1], rows, "lrrrrr")

    sides = "each one-sided" if analysis.one_sided else "two-sided"
    method = f"{percent(analysis.confidence)} limits, {sides}, {METHODS[report.interval]}"
    if report.reruns:
        method += f" by {report.reruns:,} simulated re-runs of {report.subject.rerun_words()}"
    if columns > 3:
        method += ". The profile limits are for matching other software"
    lines = [f"{method}."]
    if any(row[0].endswith("*") for row in rows):
        lines.append(f"* Rests on the {report.model} model.")
    yield Prose(lines)


def _alternatives(report: Report) -> Iterator[Block]:
    others, rig = report.alternatives, report.subject.rig
    header = ["", *(f"{other.model},\n{other.scale.removesuffix('10')}" for other in others)]
    rows = []
    for p, found in sorted(report.quantiles.items()):
        write, estimates = _digits(report, found), [other.estimates[p] for other in others]
        shift = max(abs(estimate - found.estimate) for estimate in estimates)
        moved = "0"
        if shift > 1e-9 * abs(found.estimate):
            moved = significant(shift, 2 if shift > 1e-7 else 1)
        rows.append([level_label(rig, point_name(p)), *map(write, estimates), moved])
    yield Grid([*header, "Moves by\nup to"], rows, "l" + "r" * (len(others) + 1))
    if report.subject.levels.min() <= 0:
        yield Prose(["A log scale is left out, as not every level is above zero."])


def _counts(report: Report) -> Iterator[tuple[str, str]]:
    subject = report.subject
    n, goes = len(subject.trials), int(subject.goes.sum())
    void = len(subject.all_trials) - n
    yield (
        "Trials",
        f"{n:,} ({goes:,} go, {n - goes:,} no-go)" + (f", and {void} void" if void else ""),
    )
    model = f"{report.model}, on a {'log10' if subject.rig.log else 'linear'} scale"
    if report.model == "logit":
        model += " (the standard deviation is 1.81 sigma)"
    if report.status == Status.OK:
        model += f"; log-likelihood {report.fits.log_likelihood[0]:.3f}"
    yield "Model", model
    yield from (("Source", note) for note in subject.notes)
