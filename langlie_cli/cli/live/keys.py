"""The keys of `run`. A rig's own words for outcomes each get one."""

from langlie_cli.session.state import Session

COMMAND_KEYS = set("achquv")
HELP = (
    ("g, n", "go or no-go at the level shown; y and 1 are goes too, and 0 a no-go"),
    ("g 42.5", "go at another level; `g # smoke` adds a note"),
    ("u", "undo the last entry"),
    ("v 3 jammed", "void trial 3, which was recorded; `v jammed` voids the last"),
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


def spoiled_key(session: Session) -> str:
    return "spoiled" if "s" in word_keys(session) else "s"


def key_lines(session: Session) -> list[str]:
    keys = word_keys(session)
    plain = {"g": "go"} if not any(session.words.values()) else {}
    if all(session.words.values()):
        plain["n"] = "no-go"
    shots = [f"{key} {word}" for key, word in (keys | plain).items()]
    shots.append("s spoiled" if spoiled_key(session) == "s" else "spoiled")
    if session.rule.takes_tallies:
        shots.append("22/25 a tally")
    parts = [" · ".join(shots), "u undo · c close · q quit · ? more"]
    return parts if len(" · ".join(parts)) >= 80 else [" · ".join(parts)]


def help_rows(session: Session) -> list[tuple[str, str]]:
    rows = [
        (key, f"{word}, which counts as a {'go' if session.words[word] else 'no-go'}")
        for key, word in word_keys(session).items()
    ]
    rows += HELP[:2]
    if session.rule.takes_tallies:
        rows.append(("22/25", "22 goes of 25 shots at the level shown; `22/25 at 6` at another"))
    rows.append((f"{spoiled_key(session)} peg broke", "this shot was spoiled: it gave no outcome"))
    return [*rows, *HELP[2:]]
