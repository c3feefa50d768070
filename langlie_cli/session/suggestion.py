"""The next level, with warnings on how the test is going."""

from typing import NamedTuple

from langlie_cli.designs.setup import direction_doubts
from langlie_cli.errors import LanglieError
from langlie_cli.fitting.batch import Status
from langlie_cli.notation import flag, significant, with_unit
from langlie_cli.session.state import Session
from langlie_cli.verdict import foresight
from langlie_cli.verdict.terms import Look, Terms

FEW_LEVELS = 8
LOG_SIZES = {"step": 0.5, "sigma_guess": 0.5, "gain": 1.5}  # larger ones are probably slips


class Suggestion(NamedTuple):
    """The level to set. `langlie next --json` starts with these fields."""

    session: str
    trial: int
    level: float
    exact: float
    unit: str
    reason: str
    warnings: list[str]


def suggestion(session: Session) -> Suggestion:
    session.require_open()
    rule = session.rule
    _, exact, level = (float(part[0]) for part in rule.propose())
    reason = rule.reason([trial.number for trial in session.trials])
    warnings = [
        *standing_warnings(session),
        *rule.warnings(),
        *_size_warnings(session),
        *_range_warnings(session, exact, level),
        *_grid_warnings(session),
    ]
    return Suggestion(session.name, session.due, level, exact, session.rig.unit, reason, warnings)


def standing_warnings(session: Session) -> list[str]:
    """The warnings that are not about the next level, and so hold for a test that can stop too."""
    return [*filter(None, [session.missing]), *_requirement_notices(session)]


def _requirement_notices(session: Session) -> list[str]:
    """Doubts about the requirements before the first trial; and always, any that is unreadable."""
    unreadable = [one.warning for one in session.requirements if one.kind == "unreadable"]
    if session.all_trials or unreadable:
        return unreadable
    settings, setup = session.settings, session.setup
    notices = [one.warning for one in session.requirements]
    notices += direction_doubts(session.rig, session.requirements)
    for requirement in session.requirements:
        try:
            notices.append(setup.rule.check_requirement(setup, requirement))
        except LanglieError as error:  # an earlier version read it otherwise
            notices.append(str(error))
    terms = Terms(session.requirements, Look.PLANNED, settings.model, settings.any_curve)
    notices += foresight.notices(setup, terms)
    left_out = (x for x in getattr(settings.rig, "require", ()) if x not in settings.require)
    notices += [f'The rig\'s "{text}" is not required of this test.' for text in left_out]
    return [*filter(None, notices)]


def _size_warnings(session: Session) -> list[str]:
    """Warn of a size that was probably meant in the rig's units, which --log reads as log10."""
    if session.all_trials or not session.rig.log:
        return []
    options = session.setup.options
    return [
        f"With --log, {flag(name)} is in log10, so {options[name]:g} means a factor of "
        f"{round(10 ** min(options[name], 99), 1):,g}. For a factor of 1.25, start again with 0.1."
        for name, most in LOG_SIZES.items()
        if options.get(name, 0) > most
    ]


def _range_warnings(session: Session, exact: float, level: float) -> list[str]:
    rig, setup = session.rig, session.setup
    low, high = (setup.grid.first, setup.grid.last) if rig.levels else rig.bounds
    if not low - 1e-9 * abs(low) <= exact <= high + 1e-9 * abs(high):
        remedy = "start a session with more --levels"
        if not rig.levels:
            remedy = f"use `langlie limits --rig-{'min' if exact < low else 'max'} LEVEL`"
        text = (
            f"The design asks for {with_unit(significant(exact, 4), rig.unit)}, outside the rig's "
            f"range; {rig.show(level)} is the nearest that it can give."
        )
        if [trial.level for trial in session.trials[-2:]] == [level, level]:
            text += f" The test is stalling there: if the rig can go farther, {remedy}."
        return [text]
    lowest_stated = setup.options.get("low", setup.options.get("start", -1))
    if level < 0 <= lowest_stated and rig.rig_min is None:
        return ["This level is negative. If the rig cannot give it: `langlie limits --rig-min 0`."]
    return []


def _grid_warnings(session: Session) -> list[str]:
    setup, levels = session.setup, [trial.level for trial in session.trials]
    if (stall := setup.rule.stall) is None:
        return []
    if not levels and setup.grid.count < FEW_LEVELS:
        return [
            f"The rig has only {setup.grid.count:g} levels here, which may be too coarse to show "
            "how gradually the chance of a go rises."
        ]
    if "step" in setup.rule.option_names() and len(levels) <= (session.settings.trials or 0):
        return []  # a planned up-and-down test keeps to its step, and repeats levels by design
    apart = session.rule.data.status[0] in (Status.NO_OVERLAP, Status.POINT_OVERLAP)
    if apart and len(levels) > stall and set(levels[-stall:]) <= set(levels[:-stall]):
        if levels[-1] in setup.rig.ends or session.rule.warnings():
            return []  # it is a limit, or the end of the rig, that holds the test there
        remedy = "" if setup.rig.levels else f" Use {setup.rule.finer}."
        return [
            f"The last {stall} trials repeat earlier levels and tell nothing new: the steps "
            f"between levels are probably too coarse.{remedy}"
        ]
    return []


def setting_words(session: Session, level: float) -> str:
    """A level in words, with its energy and how to set the rig to it, where those are known."""
    rig, how = session.rig, session.setting_for(level)
    energy = f" ({rig.energy(level)})" if rig.mass else ""
    return f"{rig.show(level)}{energy}" + (f": {how}" if how else "")
