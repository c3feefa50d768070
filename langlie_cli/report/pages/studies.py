"""The results of `simulate`, as pages and as JSON."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from langlie_cli.designs.setup import Setup
from langlie_cli.notation import (
    chance,
    counted,
    in_full,
    numbered,
    percent,
    point_name,
    rounded,
    significant,
    with_unit,
)
from langlie_cli.report.page import Block, Facts, Page, Plot, Prose, Section, Series, TextTable
from langlie_cli.report.pages.trials import history_plot, level_label
from langlie_cli.session.history import design_words, rig_words
from langlie_cli.session.state import Trial
from langlie_cli.simulation.endings import Endings
from langlie_cli.simulation.statistics import Simulated
from langlie_cli.simulation.study import (
    BAYES_RUNS,
    CALIBRATED_RUNS,
    CALIBRATED_WIDTH_RUNS,
    WIDTH_RUNS,
    Errors,
    Outcome,
    Study,
    Trace,
)
from langlie_cli.simulation.truth import Truth


def with_error(figure: Simulated, scale: float = 1) -> str:
    """A figure with its Monte Carlo error, to the first digit of that error."""
    value, error = scale * figure.value, scale * figure.error
    if not math.isfinite(value):
        return "-" if math.isnan(value) else "unbounded"
    if not 1e-6 * abs(value) < error < math.inf:  # on a ladder, many tests share the middle value
        return significant(value, 2)
    precision = 10 * float(f"{error:.1g}")
    return f"{rounded(value, precision)} ±{rounded(error, precision)}"


def scenario_facts(
    truth: Truth,
    model: str,
    setups: Sequence[Setup],
    notes: Sequence[str],
    label: str = "True curve",
) -> Facts:
    rig = setups[0].rig
    mu, sigma = (with_unit(in_full(value), rig.size_unit) for value in (truth.mu, truth.sigma))
    return Facts(
        [
            (label, f"{truth.shape}, median {mu}, sigma {sigma}; analysed as {model}"),
            *(("Design", design_words(setup)) for setup in setups),
            ("Rig", rig_words(rig)),
            *(("Note", note) for note in notes),
        ]
    )


def study_json(study: Study, outcomes: Sequence[Outcome], notes: Sequence[str]) -> dict[str, Any]:
    designs = [
        {
            "design": outcome.setup.design,
            "settings": outcome.setup.as_options(),
            "no_fit": outcome.no_fit,
            "statuses": outcome.statuses,
            "limiting": outcome.endings,
            "quantiles": [target for target in outcome.targets if target.p is not None],
            "sigma": next((target for target in outcome.targets if target.p is None), None),
        }
        for outcome in outcomes
    ]
    sizes = {"trials": study.trials, "runs": study.runs, "seed": study.seed}
    confidence = round(1 - 2 * study.tail, 12)
    setting = {"truth": study.truth, "model": study.model, "confidence": confidence}
    return {**setting, **sizes, "designs": designs, "warnings": notes}


def study_page(study: Study, outcomes: Sequence[Outcome], notes: Sequence[str]) -> Page:
    rig = outcomes[0].setup.rig
    no_fit = [[outcome.setup.rule.title, with_error(outcome.no_fit, 100)] for outcome in outcomes]
    facts = scenario_facts(study.truth, study.model, [outcome.setup for outcome in outcomes], notes)
    sections = [
        Section(
            "",
            [
                facts,
                TextTable(["Design", "Tests in which no curve could be fitted (%)"], no_fit, "lr"),
            ],
        )
    ]
    sections += [_endings(one.setup, one.endings) for one in outcomes if one.endings]
    for index, first in enumerate(outcomes[0].targets):
        errors, intervals = [], []
        for outcome in outcomes:
            target, title = outcome.targets[index], outcome.setup.rule.title
            errors.append(_error_row(title, target.fit))
            if target.own:
                errors.append(_error_row("  by its own formula", target.own))
            for method, scores in target.intervals.items():
                misses = f"{100 * scores.too_high.value:.1f}, {100 * scores.too_low.value:.1f}"
                row = [with_error(scores.coverage, 100), misses if scores.runs else "-"]
                row += [with_error(scores.width), with_error(scores.unbounded, 100)]
                intervals.append([f"{title} {method}" if len(outcomes) > 1 else method, *row])
        name, unit = "Sigma", rig.size_unit
        if first.p is not None:
            name, unit = point_name(first.p), rig.unit
        confidence = percent(1 - 2 * study.tail)
        header = [
            "Holds the\ntruth (%)",
            "Too high,\ntoo low (%)",
            "Typical\nwidth",
            "Unbounded\n(%)",
        ]
        error_header = ["Estimate", "Mean bias", "RMS error", "Typical\nbias", "Typical\nerror"]
        blocks = [
            TextTable(error_header, errors, "lrrrr"),
            TextTable([f"{confidence} interval", *header], intervals, "lrrrr"),
        ]
        truth = with_unit(in_full(float(f"{first.truth:.6g}")), unit)
        sections.append(Section(f"{name}: the true value is {truth}", blocks))
    lines = [
        "Bias is the estimate minus the true value, and error is the size of that difference. "
        "Typical means the median over all tests. ± is the standard error of the simulation.",
        "A test in which no curve could be fitted is left out of the biases and errors, and of the "
        "wald and fieller intervals.",
        f"Calibrated intervals were checked in at most {CALIBRATED_RUNS:,} tests, and their widths "
        f"measured in at most {CALIBRATED_WIDTH_RUNS}."
        if "calibrated" in study.methods
        else "A report quotes calibrated or Bayes intervals. To try either here, add --interval "
        "calibrated or --interval bayes.",
    ]
    if study.runs > WIDTH_RUNS:
        lines.append(f"Widths are from the first {WIDTH_RUNS:,} tests.")
    if study.runs > BAYES_RUNS and any("bayes" in x.targets[0].intervals for x in outcomes):
        lines.append(f"Bayes intervals are from the first {BAYES_RUNS:,} tests.")
    size = "" if all(one.endings for one in outcomes) else f" of {study.trials:,} trials"
    title = f"Simulation: {counted(study.runs, 'test')}{size}, seed {study.seed}"
    return Page(title, [*sections, Section("", [Prose(lines)])])


def _endings(setup: Setup, endings: Endings) -> Section:
    rows = [
        ["nothing went", with_error(share, 100), ""]
        if level is None or p_go is None
        else [setup.rig.number(level), with_error(share, 100), chance(p_go)]
        for level, share, p_go in endings.levels
    ]
    header = [level_label(setup.rig, "Limiting level"), "Tests (%)", "True chance of a go there"]
    line = (
        f"Each test ran to its end, whatever --trials says: typically {endings.trials.value:.0f} "
        f"trials, and at most {endings.most_trials}."
    )
    if math.isnan(endings.trials.value):
        line = f"The test ran to its end: {endings.most_trials} trials."
    table: list[Block] = [TextTable(header, rows, "rrr")] if rows else []
    return Section(f"{setup.rule.title}: where tests end", [*table, Prose([line])])


def _error_row(name: str, errors: Errors) -> list[str]:
    figures = (errors.bias, errors.rmse, errors.median_bias, errors.typical_error)
    return [name, *map(with_error, figures)]


def trace_trials(trace: Trace) -> list[Trial]:
    pairs = enumerate(zip(trace.levels.tolist(), trace.goes.tolist(), strict=True), 1)
    return [Trial(number, level, go, level, note="simulated") for number, (level, go) in pairs]


def trace_json(trace: Trace) -> dict[str, Any]:
    steps = zip(trace_trials(trace), trace.sums.tolist(), trace.reaches.tolist(), strict=True)
    trials = [
        {"trial": t.number, "level": t.level, "outcome": t.outcome, "S": s, "reaches_limit": reach}
        for t, s, reach in steps
    ]
    return {"simulated": True, "trials": trials, "next_level": trace.next_level}


def trace_page(study: Study, setup: Setup, trace: Trace, notes: Sequence[str]) -> Page:
    numbers, marked = np.arange(1, trace.goes.size + 1), trace.reaches
    levels = history_plot(setup.rig, trace_trials(trace))
    sums = [Series("line", "S(n)", numbers, trace.sums)]
    summary: list[Block] = []
    if marked.any():
        jumps = np.flatnonzero(marked[:-1]) + 1
        reach = Series("mark", "reached for a limit", numbers[jumps], trace.levels[jumps])
        levels = levels._replace(series=[*levels.series, reach])
        sums.append(Series("mark", "a sum not seen before", numbers[marked], trace.sums[marked]))
        times, late = counted(int(marked.sum()), "time"), numbers[marked][-10:]
        when = "most recently after" if marked.sum() > 10 else "after"
        text = (
            f"The rule reached for a limit {times}, {when} {numbered('trial', late.tolist())}: it "
            "had no earlier trial to average with, and so used --low or --high."
        )
        summary.append(Prose([text]))
    running = Plot("Running sum of goes minus no-goes", "Trial", "S(n)", sums, whole="xy")
    blocks = [scenario_facts(study.truth, study.model, [setup], notes), levels, running, *summary]
    title = f"One simulated test of {trace.goes.size:,} trials, seed {study.seed}"
    return Page(title, [Section("", blocks)])
