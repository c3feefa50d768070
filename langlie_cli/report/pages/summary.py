"""A Summary as a Page: for named samples their tests side by side, and otherwise a table."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from langlie_cli.analysis.stated_result import StatedResult
from langlie_cli.errors import for_paper
from langlie_cli.notation import listed, percent
from langlie_cli.report.page import Block, Page, Prose, Section, TextTable, bulleted, with_remedies
from langlie_cli.report.pages.trials import used_columns
from langlie_cli.report.summary import Issued, Summary
from langlie_cli.session.history import stamp
from langlie_cli.session.schema import now
from langlie_cli.session.session_filter import label_key

MOST_ON_A_SHEET = 6  # tests; more are easier to read as a table


def summary_page(summary: Summary) -> Page:
    selection, issued = summary.selection, summary.issued
    as_tested = {label_key(one.test.sample): one.test.sample for one in reversed(issued)}
    samples = [*dict.fromkeys(as_tested.get(label_key(x), x) for x in selection.samples)]
    is_sheet = bool(samples) and len(issued) <= MOST_ON_A_SHEET
    reasons = summary.omissions
    left_out = Section("Not included", bulleted(reasons))
    results = _sheet(issued, samples) if is_sheet else _tables(issued, len(samples) != 1)
    notes = Section("", [Prose(list(_notes(issued, is_sheet)))])
    rig = selection.rig and (issued[-1].test.rig_title if issued else selection.rig)
    first, last = selection.first, selection.last
    dates = " ".join(f"{word} {day}" for word, day in (("from", first), ("to", last)) if day)
    scope = ", ".join(filter(None, (listed(samples), rig, dates))) or "all tests"
    return Page(
        f"Summary of results: {scope}", [*results, notes, left_out], hints=with_remedies(reasons)
    )


def _name(issued: Issued) -> str:
    return issued.test.session + (" (SIMULATED)" if issued.test.simulated else "")


def _kind_of_interval(result: StatedResult) -> str:
    kind = "limits, each one-sided" if result.one_sided else "interval"
    return f"{percent(result.confidence or 0)} {kind}"


def _is_usual(result: StatedResult) -> bool:
    return result.confidence == 0.95 and not result.one_sided


def _sheet(issued: Sequence[Issued], samples: list[str]) -> Iterator[Section]:
    for side_by_side in _by_kind(issued, samples) if samples[1:] else _by_round(issued):
        columns = [_column(entry, with_sample=bool(samples[1:])) for entry in side_by_side]
        rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
        header = ["", *(entry.test.test for entry in side_by_side)]
        yield Section("", [TextTable(header, [x for x in rows if any(x[1:])], "l" * len(header))])


def _by_round(issued: Sequence[Issued]) -> list[Sequence[Issued]]:
    """One sample's tests: the first of each kind, such as impact and friction, then repeats."""
    seen, rounds = Counter[str](), {}
    for entry in issued:
        seen[entry.test.test] += 1
        rounds[entry.test.session] = seen[entry.test.test], list(seen).index(entry.test.test)
    ordered = sorted(issued, key=lambda entry: rounds[entry.test.session])
    return _in_rows(ordered, 3 if 3 in (len(ordered), len(seen)) else 2)


def _by_kind(issued: Sequence[Issued], samples: list[str]) -> list[Sequence[Issued]]:
    """The tests of each kind together, so that a lot stands beside its reference."""
    order, kinds = [*map(label_key, samples)], defaultdict[str, list[Issued]](list)
    for entry in sorted(issued, key=lambda entry: order.index(label_key(entry.test.sample))):
        kinds[entry.test.test].append(entry)
    return [row for same in kinds.values() for row in _in_rows(same, 2 if len(same) % 3 else 3)]


def _in_rows(tests: Sequence[Issued], across: int) -> list[Sequence[Issued]]:
    return [tests[start : start + across] for start in range(0, len(tests), across)]


def _column(issued: Issued, with_sample: bool) -> dict[str, str]:
    test, result = issued.test, issued.shown
    interval = f"{result.interval} ({_kind_of_interval(result)})" if result.interval else ""
    return {
        "Sample": test.sample if with_sample else "",
        "Result": result.words and f"{result.name}: {result.words}",
        "Limits": ", ".join(filter(None, (interval, result.condition))),
        "Also": "; ".join(result.also),
        "Required": issued.required or "nothing",
        "Found": issued.found,
        "Verdict": (issued.verdict or "").upper(),
        "Remarks": " ".join(dict.fromkeys([*issued.alerts, *map(for_paper, result.remarks)])),
        "Method": test.method,
        "Rig": test.rig_title or "",
        "Conditions": "; ".join(f"{key} {text}" for key, text in test.conditions.items()),
        "Tested": f"{test.tested:%Y-%m-%d}" + (f" by {test.operator}" if test.operator else ""),
        "Report": f"{_name(issued)}, revision {issued.revision}",
        "Check code": issued.code or "none",
    }


def _tables(issued: Sequence[Issued], with_samples: bool) -> Iterator[Section]:
    """A table for each kind of test, requirement and result, which then take no column."""
    kinds = defaultdict[str, dict[tuple[str, str], list[list[str]]]](dict)
    for entry in issued:
        title = " · ".join(filter(None, (entry.test.test, entry.test.method, entry.test.rig_title)))
        required = "; ".join(x.get("understood", x["text"]) for x in entry.requirements)
        kinds[title].setdefault((required, entry.shown.name or "Found"), []).append(
            _row(entry, with_samples)
        )
    for title, results in sorted(kinds.items()):
        blocks: list[Block] = []
        for (required, name), rows in sorted(results.items()):
            blocks += [Prose([f"Required: {required}"])] * bool(required) + [_table(name, rows)]
        yield Section(title, blocks)


def _table(result_name: str, rows: list[list[str]]) -> TextTable:
    header = ["Session", "Tested", "Sample", result_name, "Verdict", "Revision, code"]
    return used_columns(header, rows, "llllll")


def _has_more(issued: Issued) -> bool:
    """Whether its report has remarks that a table has no room for."""
    is_late = any(x["set_late"] for x in issued.requirements)
    return is_late or bool(set(map(for_paper, issued.shown.remarks)) - set(issued.alerts))


def _row(issued: Issued, with_sample: bool) -> list[str]:
    result, words = issued.shown, issued.shown.words
    if result.interval:
        kind = "" if _is_usual(result) else f"{_kind_of_interval(result)}: "
        words += f" ({kind}{result.interval}){'*' if result.condition else ''}"
    sample = issued.test.sample if with_sample else ""
    words = "; ".join(filter(None, (words, *issued.result.limits, *result.also)))
    words += " †" * _has_more(issued)
    verdict = (issued.verdict or "").upper() + " (see below)" * bool(issued.alerts)
    issue = verdict.strip(), f"{issued.revision}, {issued.code or 'none'}"
    return [_name(issued), f"{issued.test.tested:%Y-%m-%d}", sample, words, *issue]


def _notes(issued: Sequence[Issued], is_sheet: bool) -> Iterator[str]:
    if not issued:
        yield "No current result has been issued."
        return
    if not is_sheet and any(one.shown.interval and _is_usual(one.shown) for one in issued):
        yield "A range in brackets is the 95% interval."
    if not is_sheet and any(one.shown.condition for one in issued):
        yield "* This interval holds only if the spread (sigma) is at most the value in its report."
    if not is_sheet and any(map(_has_more, issued)):
        yield (
            "† Its report has a remark on the record, such as a corrected or spoiled shot, or a "
            "requirement that was set after the first trial."
        )
    if not is_sheet:
        yield from (f"{one.test.session}: {alert}" for one in issued for alert in one.alerts)
    if not all(one.code for one in issued):
        yield "A report with no check code was issued by langlie 1.0 or 1.1."
    yield f"Each result is as issued, and was current on {stamp(now())}."
    yield "The report of each test gives its trials and caveats."
