"""The results of `plan`, for a precision or for requirements, as pages and as JSON."""

import math
from collections.abc import Sequence
from typing import Any

from langlie_cli.analysis.recorded_test import RecordedTest
from langlie_cli.designs.setup import Setup
from langlie_cli.notation import (
    counted,
    flag,
    in_full,
    listed,
    percent,
    point_name,
    significant,
    with_unit,
)
from langlie_cli.report.page import Block, Facts, Lead, Page, Prose, Section, TextTable
from langlie_cli.report.pages.studies import scenario_facts, with_error
from langlie_cli.report.pages.trials import level_label, used_columns
from langlie_cli.simulation import precision_plan
from langlie_cli.simulation.going_on import EVEN, UNLIKELY, GoingOn
from langlie_cli.simulation.precision_plan import Plan, PlanRow, recommended
from langlie_cli.simulation.verdict_plan import Acceptance, ChanceRow
from langlie_cli.verdict.terms import Verdict

Row = PlanRow | ChanceRow
Tables = Sequence[tuple[Setup, Sequence[Row]]]


def plan_json(
    plan: Plan | Acceptance, tables: Tables, named: int, notes: Sequence[str]
) -> dict[str, Any]:
    """The JSON of `plan`. The first `named` tables are of the designs that were asked for."""
    designs = [
        {
            "design": setup.design,
            "settings": setup.as_options(),
            "rows": rows,
            "recommended": best.trials if (best := recommended(rows)) else None,
        }
        for setup, rows in tables
    ]
    inputs: dict[str, Any] = {"truth": plan.truth, "model": _model(plan), "seed": plan.seed}
    if isinstance(plan, Plan):
        inputs |= {"p": plan.ps[-1], "quantiles": plan.ps, "precision": plan.precision}
        inputs |= {"confidence": round(1 - 2 * plan.tail, 12), "in_percent": plan.in_percent}
    else:
        inputs |= {"requirements": [one.text for one in plan.terms.requirements]}
        inputs |= {"confidence": plan.terms.confidence, "any_curve": plan.terms.any_curve}
    advice = _advice(plan, tables[:named])
    return {**inputs, "designs": designs, "recommendation": advice, "warnings": notes}


def _model(plan: Plan | Acceptance) -> str:
    return plan.model if isinstance(plan, Plan) else plan.terms.model


def _flags(row: Row) -> str:
    options = row.options if isinstance(row, ChanceRow) else {}
    return " ".join(f"{flag(name)} {value}" for name, value in options.items())


def _advice(plan: Plan | Acceptance, tables: Tables) -> str:
    first, goal = tables[0][0], 'a "met"'
    if isinstance(plan, Plan):
        size = in_full(plan.precision)
        goal = f"±{size}%" if plan.in_percent else f"±{with_unit(size, first.rig.unit)}"
        goal += f" on the {listed(point_name(p).lower() for p in plan.ps)}"
    elif failed := plan.failed_by_truth(first):
        return f'No number of trials will do: the guessed curve itself fails "{failed[0]}".'
    if enough := [(best, setup) for setup, rows in tables if (best := recommended(rows))]:
        best, setup = min(enough, key=lambda pair: pair[0].trials)
        how = f" ({_flags(best)})" if _flags(best) else ""
        trials = f"{'' if setup.rule.takes_plan else 'about '}{best.trials:,} {setup.rule.title}"
        return f"Plan on {trials} trials{how} for {goal} nine times in ten."
    most = max(rows[-1].trials for _, rows in tables)
    remedy = "a higher --max-trials" if first.rule.takes_plan else "another design"
    return (
        f"{most:,} trials are not enough for {goal} nine times in ten, so no number within reach "
        f"will do. Try {remedy}, or ask for less."
    )


def plan_page(plan: Plan | Acceptance, tables: Tables, named: int, notes: Sequence[str]) -> Page:
    facts = scenario_facts(plan.truth, _model(plan), [setup for setup, _ in tables], notes)
    if isinstance(plan, Plan):
        method = (
            f"The typical interval is half the width of the {percent(1 - 2 * plan.tail)} interval "
            f"that the report would quote, in the median one of {precision_plan.RUNS} simulated "
            "tests."
        )
    else:
        curve = " (on any curve)" if plan.terms.any_curve else ""
        required = [
            ("Required", f"{x.understood}{curve * x.is_tail}") for x in plan.terms.requirements
        ]
        facts = facts._replace(rows=[*required, *facts.rows])
        method = (
            "Each chance, with its error, is from simulated tests judged at the plan's end. The "
            "mean trials are for an operator who stops as soon as the verdict is settled."
        )
    lines = [method, "All of it rests on the guessed curve, so try a larger --sigma too."]
    each = [Section(_title(setup), [_table(plan, setup, rows)]) for setup, rows in tables]
    lead = Lead(_advice(plan, tables[:named]), [_at_one_level(*x) for x in tables[named:]])
    return Page("Plan", [Section("", [lead, facts]), *each, Section("", [Prose(lines)])])


def _title(setup: Setup) -> str:
    ladder = setup.options.get("ladder", ())
    return f"Every shot at {setup.rig.show(ladder[0])}" if len(ladder) == 1 else setup.rule.title


def _at_one_level(setup: Setup, rows: Sequence[Row]) -> str:
    best = recommended(rows)
    if not isinstance(best, ChanceRow):
        return f"{_title(setup)} is not enough within {rows[-1].trials} shots either."
    return (
        f"{_title(setup)} takes a plan of {best.trials}, and {best.mean_trials:.0f} shots on "
        "average. It assumes no curve, but gives no median: --design fixed --ladder "
        f"{in_full(setup['ladder'][0])} --each {best.trials}"
    )


def _going_on_advice(verdict: Verdict | None, rows: Sequence[GoingOn], change: str) -> str:
    """`change` is any advice to test at other levels, which comes before a poor chance."""
    if verdict != Verdict.NOT_SHOWN:
        return f"It is already {str(verdict).upper()}, so more trials are not needed."
    if even := next((row for row in rows if row.chance.value >= EVEN), None):
        return f'About {even.more} more trials would give an even chance or better of a "met".'
    if change:
        return change
    more, (chance, _) = rows[-1]
    if chance < UNLIKELY:
        return (
            f'More trials are unlikely to help: {more} more have under 1 chance in 10 of a "met".'
        )
    return f'{more} more trials would give a {chance:.0%} chance of a "met".'


def going_on_json(
    recorded: RecordedTest, verdict: Verdict | None, rows: Sequence[GoingOn], change: str
) -> dict[str, Any]:
    return {
        "session": recorded.name,
        "n": len(recorded.trials),
        "requirements": recorded.goals.require,
        "verdict": verdict,
        "going_on": rows,
        "recommendation": _going_on_advice(verdict, rows, change),
    }


def going_on_page(
    recorded: RecordedTest, verdict: Verdict | None, rows: Sequence[GoingOn], change: str
) -> Page:
    done = len(recorded.trials)
    cells = [[str(more), f"{done + more:,}", with_error(chance, 100)] for more, chance in rows]
    facts = [fact for fact in recorded.facts if fact[0] in ("Required", "Planned")]
    method = (
        "The test is continued by its own design, on curves drawn from those that its trials "
        "allow, and judged as its report would be."
    )
    blocks: list[Block] = [
        Lead(_going_on_advice(verdict, rows, change)),
        Facts([*facts, ("So far", f"{counted(done, 'trial')}, {str(verdict).upper()}")]),
        TextTable(["More trials", "In all", 'Chance of "met" by then (%)'], cells, "rrr"),
        Prose([method]),
    ]
    return Page(f"Going on with {recorded.name}", [Section("", blocks)])


def _table(plan: Plan | Acceptance, setup: Setup, rows: Sequence[Row]) -> TextTable:
    width, chance = level_label(setup.rig, "Typical interval"), 'Chance of "met" (%)'
    if isinstance(plan, Plan):
        width, chance = "Typical interval (%)" if plan.in_percent else width, "Precise enough (%)"
    cells = []
    for row in rows:
        fit = half = ""
        mean = f"{row.mean_trials:.0f}" if isinstance(row, ChanceRow) else ""
        if isinstance(row, PlanRow):
            fit, bounded = with_error(row.fit_chance, 100), row.half_width < math.inf
            half = f"±{significant(row.half_width, 2)}" if bounded else "unbounded"
        remark = "recommended" if row is recommended(rows) else "enough" if row.enough else ""
        success = f"{100 * row.chance.value:.1f} ±{100 * row.chance.error:.1f}"
        cells.append([f"{row.trials:,}", _flags(row), fit, half, success, mean, remark])
    header = ["Trials", "With", "A fit (%)", width, chance, "Mean trials", ""]
    return used_columns(header, cells, "rlrrrrl")
