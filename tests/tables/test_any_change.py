"""Change any one shot of a sheet: the trials change, or it is refused, or that row is listed."""

import random
import re

import pytest
from table_samples import Styled, as_text, ods, read, xls, xlsx

from langlie_cli.errors import LanglieError

SHEETS = 150  # for each kind of change
WORDS = [("go", "no-go"), ("fire", "no fire"), (1, 0), ("X", "O"), ("ja", "nein")]
ODD_CELLS = [None, "dud", "?", "-", "n/a", "same", "Total", "see note", "#REF!", "x:", "10²", 77]
LABELS = ["Max", "Mean", "Total", "# Jo", "H50", "Signed:"]


def drawn_sheet(rng):
    """The titles and header, the shots, the rows below, and the columns of level and outcome."""
    (go, no_go), level, shots = rng.choice(WORDS), 40, []
    names = [
        "Height",
        "Result",
        *rng.sample(["Shot", "Operator", "Date", "Note"], rng.randint(0, 3)),
    ]
    names = rng.sample(names, len(names)) if rng.random() < 0.5 else names[::-1]
    is_a_tray = rng.random() < 0.4  # all at one level and all goes, so that no change stands out
    for number in range(1, rng.randint(8, 20)):
        went = is_a_tray or level > rng.gauss(40, 5)
        cells = {"Height": level, "Result": go if went else no_go, "Shot": number}
        cells |= {"Operator": "AB", "Date": "2026-12-14", "Note": rng.choice([None, None, "smoke"])}
        shots.append([cells[name] for name in names])
        level += 0 if is_a_tray else -5 if went else 5
    top = [*[["Lot 117"]] * rng.randint(0, 1), names]
    foot = rng.choice([[], [["H50 = 41.5"]], [["Signed: Ann"]]])
    return top, shots, foot, names.index("Height"), names.index("Result"), no_go


def changed(kind, rng, top, shots, foot, level, outcome, no_go):
    """The sheets with one shot changed, and the line on which that shot now is."""
    at = rng.choice([0, len(shots) - 1, rng.randrange(len(shots))])
    shot, rest = list(shots[at]), [*shots[:at], *shots[at + 1 :]]
    if kind in ("level", "outcome", "both"):
        for column in {"level": [level], "outcome": [outcome], "both": [level, outcome]}[kind]:
            shot[column] = rng.choice([x for x in (*ODD_CELLS, no_go) if x != shot[column]])
    elif kind == "label":
        shot[0], shot[outcome] = rng.choice(LABELS), no_go if shot[outcome] != no_go else "dud"
    elif kind == "sideways":
        shot = [None] * rng.randint(1, 6) + shot
    elif kind == "above":
        return {"A": [shot, *top, *rest, *foot]}, 1
    elif kind == "below":
        return {"A": [*top, *rest, *foot, [], ["Notes"], shot]}, len(top + rest + foot) + 3
    elif kind == "beside":
        rest[2] = [*rest[2], None, *shot]
        return {"A": [*top, *rest, *foot]}, len(top) + 3
    elif kind == "sheet":
        return {"A": [*top, *rest, *foot], rng.choice(["B", "hidden"]): [shot]}, None
    elif kind == "hidden":
        shot[level] = Styled(shot[level], hidden=True)
    return {"A": [*top, *shots[:at], shot, *shots[at + 1 :], *foot]}, len(top) + at + 1


def is_listed(line, table):
    for places in re.findall(
        r"(?:line|row)s? ([\d–, and]+)", " ".join(table.left_out + table.doubts)
    ):
        for first, last in re.findall(r"(\d+)(?:–(\d+))?", places):
            if int(first) <= (line or 0) <= int(last or first):
                return True
    return False


PLACES = "sideways", "above", "below", "beside", "sheet", "hidden"


@pytest.mark.parametrize("kind", ["level", "outcome", "both", "label", *PLACES])
def test_no_change_to_one_shot_goes_unseen(kind):
    for seed in range(SHEETS):
        rng = random.Random(f"{kind} {seed}")
        top, shots, foot, *_ = sheet = drawn_sheet(rng)
        sheets, line = changed(kind, rng, *sheet)
        is_text = kind not in ("sheet", "hidden") and rng.random() < 0.5
        write = (lambda A: as_text(A)) if is_text else rng.choice([xlsx, xls, ods, ods, ods])
        before = read(as_text([*top, *shots, *foot])).trials
        assert len(before) == len(shots)
        try:
            after = read(write(**sheets))
        except LanglieError:
            continue
        # To lose a shot changes the trials too, but that is the very fault; so it must be listed.
        if len(after.trials) < len(before):
            assert is_listed(line, after), sheets
            assert kind not in PLACES, sheets  # it still has its level and outcome
        elif kind == "below":  # it was read where it now stands
            assert sorted(x[1:3] for x in after.trials) == sorted(x[1:3] for x in before), sheets
        else:
            assert after.trials != before or is_listed(line, after), sheets
