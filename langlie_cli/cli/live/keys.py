"""The keys of `run`. A rig's own words for outcomes each get one."""

from langlie_cli.session.state import Session

COMMAND_KEYS = set("achquv")
HELP = (
    ("g, n", "go or no-go at the level shown; y and 1 are goes too, and 0 a no-go"),
    ("g 42.5", "go at another level; `g # smoke` adds a note"),
    ("u", "undo the last entry"),
    ("v jammed", "void the last trial; `v 3 jammed` voids trial 3"),
    ("a 3 n 41", "amend trial 3: its outcome, its level or both"),
    ("# text", "a note on the last trial (or `note text`)"),
    ("low 5", "change a limit (low, high, step, rig-min, rig-max, resolution)"),
    ("edit sample X", "correct the sample; or operator, trials, mass, or KEY=VALUE"),
    ("c, q", "close and report; quit and go on another time"),
)


def word_keys(session: Session) -> dict[str, str]:
    """A word's first free letter, or else a digit. `g` and `y` stay goes, and `n` a no-go."""
    keys: dict[str, str] = {}
    for word, go in session.words.items():
        taken = {*COMMAND_KEYS, *keys, *("n" if go else "gy")}
        letters = [letter for letter in word.casefold() if letter.isalpha()]
        if key := next((key for key in [*letters, *"23456789"] if key not in taken), None):
            keys[key] = word
    return keys


def key_line(session: Session) -> str:
    keys = word_keys(session)
    if not keys:
        return "g go · n no-go · g 42.5 other level · u undo · c close · q quit · ? more"
    plain = {"g": "go"} if not any(session.words.values()) else {}
    if all(session.words.values()):
        plain["n"] = "no-go"
    outcomes = " · ".join(f"{key} {word}" for key, word in (keys | plain).items())
    return f"{outcomes} · u undo · c close · ? more"


def help_rows(session: Session) -> list[tuple[str, str]]:
    words = [
        (key, f"{word}, which counts as a {'go' if session.words[word] else 'no-go'}")
        for key, word in word_keys(session).items()
    ]
    return [*words, *HELP]
