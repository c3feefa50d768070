"""A test that runs over several days, each with its own operator and conditions."""

from langlie_cli.notation import numeral, with_unit
from langlie_cli.session.schema import now
from langlie_cli.session.state import Session

UNITS = {"temperature": "°C", "humidity": "%"}  # of the conditions that the presets ask for
# Any of these entries shows that the day has been begun.
_OF_A_DAY = ("recorded", "tallied", "spoiled", "operator-changed", "conditions-changed")


def stored_names(session: Session) -> dict[str, str]:
    """The name under which each fact is stored, by that name in lower case."""
    return {fact.casefold(): fact for fact in (*session.settings.meta, *session.later_conditions)}


def conditions_of(session: Session) -> list[str]:
    """The facts that belong to a day, under the names that they are stored by: those that the rig
    asks for, and the temperature and humidity if they were given."""
    stored = stored_names(session)
    asked = [stored.get(fact.casefold(), fact) for fact in getattr(session.settings.rig, "ask", ())]
    usual = [fact for key, fact in stored.items() if key in UNITS]
    return list(dict.fromkeys([*asked, *usual, *session.later_conditions]))


def is_new_day(session: Session) -> bool:
    """Whether it was last worked on before today. Shots that are entered from paper, under a date
    that was given, have no days."""
    standing = (session.events[entry - 1] for entry in session.standing)
    times = [session.document.created, *(x.time for x in standing if x.event in _OF_A_DAY)]
    return not session.given_date and times[-1].date() < now().date()


def first_trial_of_last_day(session: Session) -> int:
    """The number of today's first trial, which may be the one due; or, once the test is closed, of
    its last day's."""
    days = {trial.number: trial.time.date() for trial in session.all_trials if trial.time}
    if session.given_date or not days:
        return 1
    last_day = max(days.values()) if session.closed else now().date()
    return next((number for number, day in days.items() if day >= last_day), session.due)


def in_unit(text: str, unit: str) -> str:
    """A typed fact. A bare number gets the unit."""
    number = numeral(text)
    return with_unit(text.strip(), unit) if number and not number.unit else text.strip()


def in_unit_of(text: str, earlier: str) -> str:
    """A typed fact. A bare number gets the unit of the value that it follows."""
    return in_unit(text, number.unit if (number := numeral(earlier)) else "")
