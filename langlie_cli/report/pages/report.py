"""A Report as a Page: the answer first, then what it rests on."""

from collections.abc import Iterator

from langlie_cli.analysis.report import Report
from langlie_cli.analysis.subject import Subject
from langlie_cli.designs.result import Result
from langlie_cli.fitting.batch import Status
from langlie_cli.notation import counted
from langlie_cli.report.page import Block, Facts, Page, Prose, Section, TextTable
from langlie_cli.report.pages import estimates
from langlie_cli.report.pages.curves import curve_plot
from langlie_cli.report.pages.lead import lead
from langlie_cli.report.pages.trials import history_plot, tally, trial_table
from langlie_cli.report.revisions import Revision

ROWS_ON_SCREEN, ROWS_IN_PRINT = 300, 10_000


def report_page(report: Report, for_print: bool = False, revision: Revision | None = None) -> Page:
    """In print the first sections make a page that stands alone, and is signed."""
    subject, most = report.subject, ROWS_IN_PRINT if for_print else ROWS_ON_SCREEN
    issued = [("Revision", revision.words)] if revision else []
    heading = Section("" if for_print else "The test", [Facts([*subject.facts, *issued])])
    caveats = Section("Caveats", [Prose(report.warnings, bullets=True)] if report.warnings else [])
    spread = bool(subject.trials) and subject.levels.min() < subject.levels.max()
    curve = Section("", [curve_plot(report, for_print)] if spread else [])
    stepped = subject.headline is not None and subject.headline.stands_alone
    counts = tally(subject.rig, subject.trials, in_full=stepped, repeats=for_print)
    answer = [Section("", [lead(report)])]
    if stepped:
        answer += [counts, Section("The curve that all the trials support", _quoted(report))]
        counts = Section("", [])
    else:
        answer.append(Section("Estimates", _quoted(report)))
    front = [heading, *answer, curve, caveats] if for_print else [*answer, caveats, curve, heading]

    ordered = spread and subject.ordered
    trials = [trial_table(subject.rig, subject.all_trials, most)] if subject.all_trials else []
    details = [
        Section(own.title, list(_working(own))) if (own := subject.own_result) else Section("", []),
        counts,
        Section("Other limits", list(estimates.other_limits(report))),
        Section("Under other models", list(estimates.other_models(report))),
        Section("Data and model", [Facts(list(_counts(report)))]),
        Section("", [history_plot(subject.rig, subject.trials)] if ordered else []),
        Section("Trials", trials),
        Section("Corrections and changes", list(_corrections(subject, most))),
    ]
    title = f"Sensitivity test: {subject.name}{' (SIMULATED)' if subject.simulated else ''}"
    label = f"revision {revision.number}" if revision else "not issued as a revision"
    hashes = [("SHA-256 of the data", report.sha256)]
    return Page(title, [*front, *details], hashes, len(front), subject.sample or "not named", label)


def _quoted(report: Report) -> list[Block]:
    return list(estimates.quoted_limits(report))


def _working(own: Result) -> Iterator[Block]:
    if own.working:
        yield Prose(own.working)
    if own.table:
        yield TextTable(own.table[0], own.table[1:], "r" * len(own.table[0]))


def _counts(report: Report) -> Iterator[tuple[str, str]]:
    subject = report.subject
    n, goes = len(subject.trials), int(subject.goes.sum())
    void = len(subject.all_trials) - n
    yield (
        "Trials",
        f"{n:,} ({goes:,} go, {n - goes:,} no-go)" + (f", and {void} void" if void else ""),
    )
    link, scale = report.fits.solver.link, "log10" if subject.rig.log else "linear"
    model = f"{report.model} ({link.description}), on a {scale} scale"
    if link.standard_deviation != 1:
        model += f"; the standard deviation is {link.standard_deviation:.2f} sigma"
    if report.status == Status.OK:
        model += f"; log-likelihood {report.fits.log_likelihood[0]:.3f}"
    yield "Model", model
    yield from (("Source", note) for note in subject.notes)


def _corrections(subject: Subject, most: int) -> Iterator[Block]:
    rows = [(f"{line.time:%Y-%m-%d %H:%M}", line.text) for line in subject.corrections[-most:]]
    if len(subject.corrections) > most:
        rows.insert(0, ("...", "`langlie log` shows the earlier ones"))
    if rows:
        yield Facts(rows)
    if subject.undone:
        yield Prose(
            [f"{counted(subject.undone, 'slip')} undone; the session's log has every entry."]
        )
