"""What `run` asks before the first shot of a later day: who fires, and in what conditions."""

from langlie_cli.cli.live.prompts import ask
from langlie_cli.cli.live.setup_prompts import with_facts
from langlie_cli.cli.shared import console
from langlie_cli.cli.shared.entry_questions import is_meant_as_a_name
from langlie_cli.errors import LanglieError
from langlie_cli.session import entries
from langlie_cli.session.days import conditions_of
from langlie_cli.session.schema import MAX_TEXT, Event
from langlie_cli.session.state import Session
from langlie_cli.session.store import Store


def begin_day(store: Store, session: Session) -> Session:
    """Ask, and store what has changed. The operator is offered again; the conditions are not, since
    they are to be read off afresh."""

    def read_name(text: str) -> str:
        if len(text) > MAX_TEXT or not (text == last or is_meant_as_a_name(text, session)):
            raise LanglieError("Nothing was stored. Type the operator's name first.")
        return text

    console.tell(f"{session.name} goes on today from trial {session.due}.")
    last, conditions = session.operator_of(session.due), conditions_of(session)
    why = "The report says who fired which trials."
    operator = ask("Operator" + ("" if last else " (Enter to skip)"), read_name, last, why)
    meta = dict.fromkeys(conditions, "") | with_facts({}, conditions, ())["meta"]

    def act(now: Session) -> list[Event]:
        handover = entries.operator_from(now, now.due, operator) if operator else []
        return handover + entries.conditions_from(now, now.due, meta)

    return store.change(session, act, only_as_seen=True) if act(session) else session
