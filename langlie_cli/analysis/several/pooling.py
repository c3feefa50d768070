"""Repeat tests of one material, as one set of trials to fit.

Each test chose its levels from its own outcomes, so re-running the pooled levels would not repeat
what was done. Bayes limits do not depend on how the levels were chosen, so a pool quotes those.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from scipy import special

from langlie_cli.analysis.decisions import verdict_of
from langlie_cli.analysis.options import AnalysisOptions
from langlie_cli.analysis.recorded import RecordedTest
from langlie_cli.analysis.several.difference import check_alike
from langlie_cli.analysis.wording.digits import p_value_words
from langlie_cli.designs.rig import Rig
from langlie_cli.designs.setup import requirements_on
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Status
from langlie_cli.fitting.drift import scatter_p, shift_scores
from langlie_cli.notation import counted, listed, quoted
from langlie_cli.session.corrections import imports
from langlie_cli.session.history import SHEET_SAYS
from langlie_cli.session.new_rows import matching_rows, unmatched
from langlie_cli.session.sample_names import are_other_samples
from langlie_cli.session.schema import Apparatus
from langlie_cli.session.session_filter import label_key
from langlie_cli.session.state import Trial, data_hash
from langlie_cli.verdict.terms import Verdict

MAX_TESTS = 50
FALSE_ALARMS = 0.05  # of pools of one material


@dataclass(frozen=True, kw_only=True)
class Pool(RecordedTest):
    tests: tuple[RecordedTest, ...]
    agreement: float  # the p-value of their having one median

    @property
    def method(self) -> str:
        return f"{len(self.tests)} tests pooled"

    def to_dict(self) -> dict[str, Any]:
        """What `--json` adds to the report."""
        tests = [
            {"name": x.name, "n": len(x.trials), "goes": int(x.goes.sum())}
            | {"sha256": data_hash(x.trials)}
            for x in self.tests
        ]
        differ = self.agreement <= FALSE_ALARMS
        return {"pooled": {"tests": tests, "p": self.agreement, "differ": differ}}


def check_count(count: int) -> None:
    if count > MAX_TESTS:
        raise LanglieError(f"{MAX_TESTS} tests can be pooled at most, not {count:,}. Name fewer.")


def pooled(tests: Sequence[RecordedTest], analysis: AnalysisOptions, force: bool = False) -> Pool:
    """The trials of several tests as one Pool. Refuses tests that are not alike.

    What each session required does not pass to the pool.
    """
    if empty := [test.name for test in tests if not test.trials]:
        raise LanglieError(f"There are no trials in {listed(empty)}. Pool the others.")
    for pair in combinations(tests, 2):
        check_alike(*pair, done="pooled")
    repeats, alike = _repeats(tests, force)
    rig = _common_rig(tests)
    if any(one.kind == "limiting" for one in requirements_on(rig, analysis.require, by_sums=False)):
        raise LanglieError(
            "A pool has no limiting level: that belongs to one test. Judge each by itself, or "
            'write a requirement such as "median at least 25".'
        )
    model = analysis.model or tests[0].model
    p = agreement(tests, model)
    sources = [(test, trial) for test in tests for trial in test.trials]
    trials = (
        Trial(number, trial.level, trial.go, note=f"{test.name}, trial {trial.number}")
        for number, (test, trial) in enumerate(sources, 1)
    )
    sample, rigs = listed(_samples(tests)), _rigs(tests)
    facts = [("Sample", sample)] if sample else []
    facts += [(f"Test {number}", _test_words(test)) for number, test in enumerate(tests, 1)]
    return Pool(
        name=f"{listed((test.name for test in tests), 5)}, pooled",
        all_trials=tuple(trials),
        rig=rig,
        model=model,
        ordered=False,
        simulated=any(test.simulated for test in tests),
        interval="bayes",
        facts=tuple(facts),
        sample=sample,
        apparatus=rigs[0] if len(rigs) == 1 else None,
        notes=tuple(f"{test.name}: {note}" for test in tests for note in test.notes),
        caveats=(
            *_agreement_caveats(p),
            *alike,
            *_settings_caveats(tests, analysis),
            *_caveats_of_each(tests),
        ),
        alerts=(
            *repeats,
            *_other_samples(tests),
            *(f"{test.name}: {alert}" for test in tests for alert in _alerts_of(test)),
        ),
        stated_sigma=_common_sigma(tests),
        tests=tuple(tests),
        agreement=p,
    )


def _alerts_of(test: RecordedTest) -> Iterator[str]:
    yield from test.alerts
    if test.goals.require and verdict_of(test) == Verdict.NOT_MET:
        required = listed(map(quoted, test.goals.require), 3)
        yield f"by itself, this test is NOT MET against its own requirement, {required}."


def agreement(tests: Sequence[RecordedTest], model: str) -> float:
    """The p-value of the tests' having one median, whatever order they are named in.

    It is the χ² test of their shift scores (docs/methods.md, "`trend` and pooling").
    """
    if min(x.levels.min() for x in tests) < max(x.levels.max() for x in tests):
        ordered = sorted(tests, key=lambda test: data_hash(test.trials))
        return scatter_p(shift_scores([test.data for test in ordered], model))
    # All at one level, there is no median to compare: Pearson's test of the shares of goes.
    goes, trials = np.array([(test.goes.sum(), test.goes.size) for test in tests]).T
    if (share := goes.sum() / trials.sum()) in (0, 1):
        return 1.0
    statistic = ((goes - share * trials) ** 2 / (trials * share * (1 - share))).sum()
    return float(special.chdtrc(len(tests) - 1, statistic))


def _repeats(tests: Sequence[RecordedTest], force: bool) -> tuple[list[str], list[str]]:
    """Refuse a test that is given twice or, unless forced, is the opening of another, as a sheet
    is of its later self. Returns the doubts on those forced, and caveats on tests that are alike.

    Two tests that were run at the rig can agree in every trial, as threshold tests often do.
    """
    doubts, caveats = [], []
    for a, b in combinations(sorted(tests, key=lambda test: len(test.trials)), 2):
        start = a.all_trials[0].time
        if a.name == b.name or (start and start == b.all_trials[0].time):
            raise LanglieError(
                f"{a.name} and {b.name} are the same test, which would count twice. Name it once."
            )
        if not _is_opening(a, b):
            continue
        is_equal = len(a.trials) == len(b.trials)
        how = "agree in every trial" if is_equal else f"agree in all the trials of {a.name}"
        if is_equal and all(x.session and not imports(x.session) for x in (a, b)):
            caveats.append(f"{a.name} and {b.name} {how}: check that they are two tests.")
        elif force:
            doubts.append(f"{a.name} and {b.name} {how}. They were pooled as two tests, as asked.")
        else:
            raise LanglieError(
                f"{a.name} and {b.name} {how}. If they are the same test, those would count twice: "
                f"name only {b.name}. If they are separate shots, add --force."
            )
    return doubts, caveats


def _is_opening(shorter: RecordedTest, longer: RecordedTest) -> bool:
    if shorter.ordered and longer.ordered:
        return matching_rows(shorter.trials, longer.trials) == len(shorter.trials)
    return not unmatched(longer.trials, shorter.trials)[1]


def _other_samples(tests: Sequence[RecordedTest]) -> Iterator[str]:
    named = [(test.name, x) for test in tests for x in (test.sample, *test.named_samples) if x]
    pairs = ((x, y) for (a, x), (b, y) in combinations(named, 2) if a != b)
    others = [name for pair in pairs if are_other_samples(*pair) for name in pair]
    if names := dict.fromkeys(_samples(tests) if _samples(tests)[1:] else others):
        yield f"The tests name different samples: {listed(map(quoted, names))}."


def _common_rig(tests: Sequence[RecordedTest]) -> Rig:
    rigs = [test.rig for test in tests]
    if len(set(rigs)) == 1:
        return rigs[0]
    unit = next((rig.unit for rig in rigs if rig.unit), "")
    mass = rigs[0].mass if all(rig.mass for rig in rigs) else None
    return Rig(unit, log=rigs[0].log, decreasing=rigs[0].decreasing, mass=mass)


def _common_sigma(tests: Sequence[RecordedTest]) -> float | None:
    """The widest of the bounds on σ, if one was stated for every test from its start."""
    stated = [
        test.stated_sigma for test in tests if test.stated_sigma and not test.is_sigma_stated_late
    ]
    return max(stated) if len(stated) == len(tests) else None


def _samples(tests: Sequence[RecordedTest]) -> list[str]:
    return list({label_key(x.sample): x.sample for x in tests if x.sample}.values())


def _rigs(tests: Sequence[RecordedTest]) -> list[Apparatus]:
    return list({x.apparatus.title: x.apparatus for x in tests if x.apparatus}.values())


def _test_words(test: RecordedTest) -> str:
    trials, goes = counted(len(test.trials), "trial"), counted(int(test.goes.sum()), "go", "goes")
    said = (f"; {x.casefold()} {text}" for x, text in test.facts if x == SHEET_SAYS)
    return f"{test.name}: {', '.join(filter(None, (test.method, trials, goes)))}{''.join(said)}"


def _agreement_caveats(p: float) -> Iterator[str]:
    if p <= FALSE_ALARMS:
        yield (
            f"These tests differ by more than chance ({p_value_words(p)}), so the pooled result "
            "may describe none of them. Look for a change of lot, rig or conditions."
        )


def _settings_caveats(tests: Sequence[RecordedTest], analysis: AnalysisOptions) -> Iterator[str]:
    if len(rigs := _rigs(tests)) > 1:
        yield f"The tests were not all on one rig: {listed(rig.title for rig in rigs)}."
    for name, what in (("unit", "unit"), ("mass", "drop mass")):
        silent = [test.name for test in tests if not getattr(test.rig, name)]
        if 0 < len(silent) < len(tests):
            yield f"No {what} is stated for {listed(silent)}; it is taken to be that of the rest."
    if len({test.model for test in tests}) > 1 and not analysis.model:
        yield f"Their own models differ; the pool is fitted by {tests[0].model}."


def _caveats_of_each(tests: Sequence[RecordedTest]) -> Iterator[str]:
    for test in tests:
        yield from (f"{test.name}: {text}" for text in test.remarks if text not in test.alerts)
        if test.looks_reversed:
            yield f"{test.name}: its outcomes seem to be the wrong way round. Check them."
        elif test.data.status[0] == Status.NO_TREND and np.ptp(test.levels) > 0:
            shown = test.contrary_trend or "it shows no trend with the level"
            yield f"{test.name}: by itself {shown}. Check its outcomes."
