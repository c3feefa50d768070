"""Blocks one below another: a label between shots, such as `TNT reference`, starts the next."""

from bisect import bisect

from langlie_cli.errors import LanglieError
from langlie_cli.notation import keyword, listed, quoted
from langlie_cli.tables.cells.sheet import Sheet, SheetRow
from langlie_cli.tables.options import ALL_BLOCKS, Choice, Unsettled


class LabelledBlocks:
    """The blocks that these labels start, and which of them `--block` chose."""

    def __init__(self, sheet: Sheet, title: str, labels: list[SheetRow], asked: str | None) -> None:
        """`title` is the text just above the first shot, which names the first block."""
        self._starts, names = [row.line for row in labels], [title, *(row.text for row in labels)]
        self._chosen, self.caveat = None, ""
        if labels and not asked:
            choices = [
                Choice(f"only {quoted(name) if name else 'the first'}", {"block": str(number)})
                for number, name in enumerate(names, 1)
            ]
            problem = (
                f"{sheet.place(labels[0])}, {quoted(names[1])}, starts another block of shots."
            )
            raise Unsettled(
                problem, [Choice("one test of them all", {"block": ALL_BLOCKS}), *choices]
            )
        if asked and keyword(asked) != ALL_BLOCKS:
            named = [
                at for at, x in enumerate(names) if keyword(asked) in (keyword(x), str(at + 1))
            ]
            if len(named) != 1:
                raise LanglieError(
                    f"no block, or more than one, is named {quoted(asked)}. Give a number from 1 "
                    f"to {len(names):,}, or {ALL_BLOCKS}."
                )
            self._chosen = named[0]
        elif labels:
            under = listed(map(quoted, names[1:]), 3)
            self.caveat = f"The shots under {under} were counted with those above, as asked."

    def place_of(self, row: SheetRow) -> int:
        return bisect(self._starts, row.line)

    def leaves_out(self, row: SheetRow) -> bool:
        return self._chosen not in (None, self.place_of(row))
