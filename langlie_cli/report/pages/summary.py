"""A Summary as a Page: for one sample its tests side by side, and otherwise a table."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from langlie_cli.analysis.wording.headline import StatedResult
from langlie_cli.notation import percent
from langlie_cli.report.page import Page, Prose, Section, TextTable
from langlie_cli.report.pages.trials import used_columns
from langlie_cli.report.summary import Issued, Summary
from langlie_cli.session.history import stamp
from langlie_cli.session.schema import now

MOST_ON_A_SHEET = 6  # tests; more are easier to read as a table


def summary_page(summary: Summary) -> Page:
    selection, issued = summary.selection, summary.issued
    sample = selection.sample and (issued[0].test.sample if issued else selection.sample)
    is_sheet = bool(sample) and len(issued) <= MOST_ON_A_SHEET
    reasons = [one.why for one in summary.left_out]
    left_out = Section("Not included", [Prose(reasons, bullets=True)] if reasons else [])
    results = _sheet(issued) if is_sheet else _tables(issued, with_samples=not sample)
    notes = Section("", [Prose(list(_notes(issued, is_sheet)))])
    rig = selection.rig and (issued[-1].test.rig_title if issued else selection.rig)
    first, last = selection.first, selection.last
    dates = " ".join(f"{word} {day}" for word, day in (("from", first), ("to", last)) if day)
    scope = ", ".join(filter(None, (sample, rig, dates))) or "all tests"
    return Page(f"Summary of results: {scope}", [*results, notes, left_out])


def _name(one: Issued) -> str:
    return one.test.session + (" (SIMULATED)" if one.test.simulated else "")


def _kind_of_interval(result: StatedResult) -> str:
    kind = "limits, each one-sided" if result.one_sided else "interval"
    return f"{percent(result.confidence or 0)} {kind}"


def _is_usual(result: StatedResult) -> bool:
    return result.confidence == 0.95 and not result.one_sided


def _sheet(issued: Sequence[Issued]) -> Iterator[Section]:
    """The first test of each kind stand together, such as impact and friction; then the repeats."""
    seen, rounds = Counter[str](), {}
    for one in issued:
        seen[one.test.test] += 1
        rounds[one.test.session] = seen[one.test.test], list(seen).index(one.test.test)
    ordered = sorted(issued, key=lambda one: rounds[one.test.session])
    across = 3 if 3 in (len(ordered), len(seen)) else 2
    for start in range(0, len(ordered), across):
        some = ordered[start : start + across]
        columns = [_column(one) for one in some]
        rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
        header = ["", *(one.test.test for one in some)]
        yield Section("", [TextTable(header, [x for x in rows if any(x[1:])], "l" * len(header))])


def _column(one: Issued) -> dict[str, str]:
    test, result = one.test, one.shown
    interval = f"{result.interval} ({_kind_of_interval(result)})" if result.interval else ""
    return {
        "Result": f"{result.name}: {result.words}",
        "Limits": ", ".join(filter(None, (interval, result.condition))),
        "Also": "; ".join(result.also),
        "Required": one.required or "nothing",
        "Found": one.found,
        "Verdict": (one.verdict or "").upper(),
        "Remarks": " ".join(dict.fromkeys([*one.alerts, *result.remarks])),
        "Method": test.method,
        "Rig": test.rig_title or "",
        "Conditions": "; ".join(f"{key} {text}" for key, text in test.conditions.items()),
        "Tested": f"{test.tested:%Y-%m-%d}" + (f" by {test.operator}" if test.operator else ""),
        "Report": f"{_name(one)}, revision {one.revision}",
        "Check code": one.code or "none",
    }


def _tables(issued: Sequence[Issued], with_samples: bool) -> Iterator[Section]:
    """One for each kind of test and of result, so that what its rows share takes no column."""
    kinds = defaultdict[str, dict[str, list[list[str]]]](dict)
    for one in issued:
        title = " · ".join(filter(None, (one.test.test, one.test.method, one.test.rig_title)))
        kinds[title].setdefault(one.result.name, []).append(_row(one, with_samples))
    for title, results in sorted(kinds.items()):
        yield Section(title, [_table(name, rows) for name, rows in results.items()])


def _table(result_name: str, rows: list[list[str]]) -> TextTable:
    header = ["Session", "Tested", "Sample", result_name, "Verdict", "Rev., code"]
    return used_columns(header, rows, "llllll")


def _has_more(one: Issued) -> bool:
    is_late = any(x["set_late"] for x in one.requirements)
    return bool(one.result.also or one.result.remarks or is_late)


def _row(one: Issued, with_sample: bool) -> list[str]:
    result, words = one.shown, one.shown.words
    if result.interval:
        kind = "" if _is_usual(result) else f"{_kind_of_interval(result)}: "
        words += f" ({kind}{result.interval}){'*' if result.condition else ''}"
    sample = one.test.sample if with_sample else ""
    words += " †" * _has_more(one)
    issue = (one.verdict or "").upper(), f"{one.revision}, {one.code or 'none'}"
    return [_name(one), f"{one.test.tested:%Y-%m-%d}", sample, words, *issue]


def _notes(issued: Sequence[Issued], is_sheet: bool) -> Iterator[str]:
    if not issued:
        yield "No current result has been issued."
        return
    if not is_sheet and any(one.shown.interval and _is_usual(one.shown) for one in issued):
        yield "In brackets is the 95% interval."
    if not is_sheet and any(one.shown.condition for one in issued):
        yield "* It holds only if the spread (sigma) is within a bound that the report states."
    if not is_sheet and any(map(_has_more, issued)):
        yield "† Its report has more that matters: a safety level, s, or a correction."
    if not is_sheet:
        yield from (f"{one.test.session}: {alert}" for one in issued for alert in one.alerts)
    if not all(one.code for one in issued):
        yield "With no check code, a result is read from an earlier version's report."
    yield f"Each result is as issued, and was current on {stamp(now())}."
    yield "Its report has the trials and the caveats."
