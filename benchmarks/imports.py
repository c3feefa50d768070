"""What becomes of a second sheet, imported by a script with neither --new nor --force.

A row gives the shares, in %, that end with exactly the true shots, are refused, or go wrong; and
how many of those that go wrong page 1 tells of. Seed 0 was used in making the rule.
"""

import contextlib
import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path

from common import WORKERS, row

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from sheet_generator import KINDS, is_told_on_page_1, second_import

SHEETS, SEED = 1000, int(sys.argv[1]) if sys.argv[1:] else 1


def fate(kind: str, number: int) -> tuple[str, str]:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        result, words = second_import(kind, number, SEED)
        return result + ", and told" * (result == "wrong" and is_told_on_page_1()), words


if __name__ == "__main__":
    for kind in KINDS:
        fates = WORKERS.run(kind, [partial(fate, kind, number) for number in range(SHEETS)])
        counts = Counter(result for result, _ in fates)
        told = counts.pop("wrong, and told", 0)
        shares = counts["right"], counts["refused"], counts["wrong"] + told
        row(kind, *(f"{100 * x / SHEETS:.1f}" for x in shares), told)
        print(*Counter(x for x in fates if "wrong" in x[0]).items(), sep="\n", file=sys.stderr)
