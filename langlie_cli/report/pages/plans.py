"""The results of `plan`, for a precision or for requirements, as pages and as JSON."""

import math
from collections.abc import Sequence
from typing import Any

from langlie_cli.analysis.recorded import RecordedTest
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
from langlie_cli.requirements.requirement import Requirement
from langlie_cli.simulation import precision_plan
from langlie_cli.simulation.going_on import EVEN, UNLIKELY, GoingOn, chance_to_quote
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
        inputs |= {"requirements": plan.required}
        inputs |= {"confidence": plan.terms.confidence, "any_curve": plan.terms.any_curve}
    advice = _advice(plan, tables[:named])
    inputs["sigma_at_most"] = plan.stated_sigma
    return {**inputs, "designs": designs, "recommendation": advice, "warnings": notes}


def _model(plan: Plan | Acceptance) -> str:
    return plan.model if isinstance(plan, Plan) else plan.terms.model


def _flags(row: Row) -> str:
    options = row.options if isinstance(row, ChanceRow) else {}
    return " ".join(f"{flag(name)} {value}" for name, value in options.items())


def _advice(plan: Plan | Acceptance, tables: Tables) -> str:
    first, goal = tables[0][0], "a verdict of MET"
    if isinstance(plan, Plan):
        size = in_full(plan.precision)
        margin = f"±{size}%" if plan.in_percent else f"±{with_unit(size, first.rig.unit)}"
        goal = f"the {listed(point_name(p).lower() for p in plan.ps)} to within {margin}"
    elif failed := plan.failed_by_truth(first):
        return f'No number of trials will do: the guessed curve itself fails "{failed[0]}".'
    if enough := [(best, setup) for setup, rows in tables if (best := recommended(rows))]:
        best, setup = min(enough, key=lambda pair: pair[0].trials)
        how = f" ({_flags(best)})" if _flags(best) else ""
        trials = f"{'' if setup.rule.takes_plan else 'about '}{best.trials:,} {setup.rule.title}"
        return f"Plan on {trials} trials{how}. Nine such tests in ten would give {goal}."
    most = max(rows[-1].trials for _, rows in tables)
    can_grow = first.rule.takes_plan and most < precision_plan.SIZES[-1]
    remedy = "a higher --max-trials" if can_grow else "another design"
    return (
        f"Even with {most:,} trials, fewer than nine tests in ten would give {goal}. Try {remedy}, "
        "or ask for less."
    )


def plan_page(plan: Plan | Acceptance, tables: Tables, named: int, notes: Sequence[str]) -> Page:
    asked_for = [setup for setup, _ in tables[:named]]
    facts = scenario_facts(plan.truth, _model(plan), asked_for, notes, "Guessed curve")
    if isinstance(plan, Plan):
        method = (
            f"Each row is from {precision_plan.RUNS} simulated tests. Half of them would report a "
            f"{percent(1 - 2 * plan.tail)} interval narrower than the typical one. After a "
            "percentage, ± is the error of the simulation."
        )
    else:
        required = _required(plan.terms_for(asked_for[0]).requirements, plan.terms.any_curve)
        facts = facts._replace(rows=[*required, *facts.rows])
        method = (
            "Each chance is from simulated tests of that many trials; ± is the error of the "
            "simulation. The average used is lower, as a test can stop once its verdict is settled."
        )
    lines = [method, "These figures hold only if the guess is right, so try a larger --sigma too."]
    each = [Section(_title(setup), [_table(plan, setup, rows)]) for setup, rows in tables]
    lead = Lead(_advice(plan, tables[:named]), [_at_one_level(*x) for x in tables[named:]])
    return Page("Plan", [Section("", [lead, facts]), *each, Section("", [Prose(lines)])])


def _required(requirements: Sequence[Requirement], any_curve: bool) -> list[tuple[str, str]]:
    curve = " (on any curve)" if any_curve else ""
    return [("Required", f"{one.understood}{curve * one.is_tail}") for one in requirements]


def _title(setup: Setup) -> str:
    ladder = setup.options.get("ladder", ())
    return f"Every shot at {setup.rig.show(ladder[0])}" if len(ladder) == 1 else setup.rule.title


def _at_one_level(setup: Setup, rows: Sequence[Row]) -> str:
    best, level = recommended(rows), setup.rig.show(setup["ladder"][0])
    if not isinstance(best, ChanceRow):
        return f"With every shot at {level}, {rows[-1].trials} shots would not be enough."
    return (
        f"Or fire every shot at {level}: plan on {best.trials}, and expect to use about "
        f"{best.mean_trials:.0f}. That assumes no curve, but gives no estimate of the median. Use "
        "--design fixed --ladder "
        f"{in_full(setup['ladder'][0])} --each {best.trials}"
    )


def _going_on_advice(verdict: Verdict | None, rows: Sequence[GoingOn], change: str) -> str:
    """`change` is any advice to test at other levels, which comes before a poor chance."""
    if verdict != Verdict.NOT_SHOWN:
        return f"It is already {str(verdict).upper()}, so more trials are not needed."
    more, (chance, _) = chance_to_quote(rows) or rows[-1]
    if chance >= EVEN:
        return f"About {more} more trials would give at least an even chance of MET."
    if change:
        return change
    if chance < UNLIKELY:
        return (
            f"More trials are unlikely to help: with {more} more, the chance of MET is under 10%."
        )
    return f"With {more} more trials, the chance of MET is about {chance:.0%}."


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
    facts = [fact for fact in recorded.facts if fact[0] == "Planned"]
    facts += _required(recorded.requirements, recorded.goals.any_curve)
    method = (
        "The rest of the test was simulated many times, on curves that agree with its trials so "
        "far, and judged as its report would be. ± is the error of the simulation."
    )
    blocks: list[Block] = [
        Lead(_going_on_advice(verdict, rows, change)),
        Facts([*facts, ("So far", f"{counted(done, 'trial')}, {str(verdict).upper()}")]),
    ]
    if verdict == Verdict.NOT_SHOWN:
        header = ["More trials", "In all", "Chance of MET by then (%)"]
        blocks += [TextTable(header, cells, "rrr"), Prose([method])]
    return Page(f"Going on with {recorded.name}", [Section("", blocks)])


def _table(plan: Plan | Acceptance, setup: Setup, rows: Sequence[Row]) -> TextTable:
    width, chance = level_label(setup.rig, "Typical interval"), "Chance of MET (%)"
    if isinstance(plan, Plan):
        width, chance = "Typical interval (%)" if plan.in_percent else width, "Precise\nenough (%)"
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
    header = ["Trials", "With", "Curve\nfitted (%)", width, chance, "Average used", ""]
    return used_columns(header, cells, "rlrrrrl")
