"""A Report as a Page. Page 1 is signed, and is in the lab's words; page 2 has the methods."""

from collections.abc import Iterator

from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.report import Report
from langlie_cli.designs.result import Result
from langlie_cli.errors import for_paper
from langlie_cli.notation import counted, shortened
from langlie_cli.report.page import (
    Block,
    Facts,
    Page,
    Prose,
    Section,
    TextTable,
    bulleted,
    lines_in,
    with_remedies,
)
from langlie_cli.report.pages import estimates
from langlie_cli.report.pages.by_level import at_a_glance, in_full
from langlie_cli.report.pages.curves import curve_plot
from langlie_cli.report.pages.result_box import lead
from langlie_cli.report.revisions.ledger import Revision
from langlie_cli.session.history import history

ROWS_ON_SCREEN, ROWS_IN_PRINT = 300, 10_000
LINES_BESIDE_CURVE = 42  # on page 1; with more, the curve gives way to the caveats
SET_UP = (
    "Started",
    "Closed",
    "Design",
    "Design now",
    "Rig",
    "Rig now",
    "Planned",
    "Aim",
    "Required",
    "Assumption",
    "Reference record",
)


def report_page(report: Report, for_print: bool = False) -> Page:
    """The report as a Page. In print, its first sections make a page that stands alone."""
    recorded, most = report.recorded, ROWS_IN_PRINT if for_print else ROWS_ON_SCREEN
    caveats, notes, result = report.caveats, report.method_notes, recorded.design_result
    stands_alone = recorded.headline and recorded.headline.stands_alone
    has_curve = report.median.is_fitted and not (stands_alone or report.test.is_unlocated)
    front = [
        Section("", [lead(report)]),
        Section("Other results", list(estimates.other_results(report))),
        Section("Trials", at_a_glance(recorded)),
        Section("Caveats", bulleted(caveats)),
    ]
    used = sum(lines_in(block) for section in front for block in section.blocks)
    curve = Section("", [curve_plot(report, for_print)] if has_curve else [])
    crowded = for_print and used + len(recorded.facts) / 2 > LINES_BESIDE_CURVE
    if not crowded:
        front.insert(-1, curve)
    set_up = [fact for fact in recorded.facts if fact[0] in SET_UP]
    set_up += [("Source", for_paper(note)) for note in recorded.notes]
    not_for_quoting = [
        *estimates.required_tails(report),
        *estimates.profile_limits(report),
    ]
    details = [
        *[curve] * crowded,
        Section(result.title, list(_working(result))) if result else Section("", []),
        Section("Estimates and their methods", list(estimates.quoted_limits(report))),
        Section("Other limits, not for quoting", not_for_quoting),
        Section("Under other models", list(estimates.other_models(report))),
        Section("Notes on the methods", bulleted(notes)),
        Section("Set-up", [Facts(set_up)] if set_up else []),
        Section("Corrections and changes", list(_corrections(recorded, most))),
        Section("List of trials", in_full(recorded, most)),
    ]
    title = f"{recorded.names.test}: {shortened(recorded.sample or recorded.name)}"
    return Page(
        title + " (SIMULATED)" * (recorded.simulated and "SIMULATED" not in title),
        [*front, *details],
        [("SHA-256 of the data", report.sha256)],
        len(front),
        revision="not issued as a revision",
        name=recorded.name,
        heading=[Prose([_subtitle(recorded)]), Facts(_facts(recorded))],
        hints=[*with_remedies([*report.alerts, *caveats, *notes]), *report.hints],
    )


def as_issued(page: Page, revision: Revision | None) -> Page:
    """A report's page with the number, the date and the check code of its revision."""
    subtitle, facts = page.heading
    if revision is None or not isinstance(facts, Facts):
        return page
    heading = [subtitle, Facts([*facts.rows, ("Revision", revision.words)])]
    return page._replace(
        heading=heading, revision=f"revision {revision.number}", code=revision.code
    )


def _subtitle(recorded: RecordedTest) -> str:
    """`Bruceton test, 25 drops · Type 12 drop hammer, 2.5 kg`."""
    names, mass = recorded.names, recorded.rig.mass
    source = recorded.name if recorded.sample else ""  # or else it is in the title
    test = recorded.method or source, counted(len(recorded.trials), names.trial, names.trials)
    title = recorded.apparatus.title if recorded.apparatus else ""
    direction = "a higher level makes a go less likely" if recorded.rig.decreasing else ""
    rig = title, f"drop mass {mass:g} kg" if mass else "", direction
    return " · ".join(filter(None, (", ".join(filter(None, parts)) for parts in (test, rig))))


def _facts(recorded: RecordedTest) -> list[tuple[str, str]]:
    rows = [
        ("Sample", "not named" if recorded.session and not recorded.sample else ""),
        ("Sample", recorded.sample if shortened(recorded.sample) != recorded.sample else ""),
        *(fact for fact in recorded.facts if fact[0] not in (*SET_UP, "Sample")),
    ]
    return [(x.capitalize() if x.islower() else x, text) for x, text in rows if text]


def _working(result: Result) -> Iterator[Block]:
    if result.working:
        yield Prose(result.working)
    if result.table:
        yield TextTable(result.table[0], result.table[1:], "r" * len(result.table[0]))


def _corrections(recorded: RecordedTest, most: int) -> Iterator[Block]:
    if recorded.session is None:
        return
    lines = [line for line in history(recorded.session) if line.correction]
    rows = [(f"{line.time:%Y-%m-%d %H:%M}", line.text) for line in lines[-most:]]
    if len(lines) > most:
        rows.insert(0, ("...", "the session's log has the earlier ones"))
    if rows:
        yield Facts(rows)
