"""What a sheet says about itself: the unit of its levels, its drop mass and its sample.

Whatever is understood is checked. The words themselves go on page 1, so that the rest is seen.
"""

import re
from collections.abc import Iterator

from langlie_cli.errors import LanglieError
from langlie_cli.notation import listed, quoted
from langlie_cli.requirements.measures import is_other_quantity
from langlie_cli.session.sample_names import samples_named_in
from langlie_cli.tables.cells.sheet import SheetRow
from langlie_cli.tables.columns.column import SheetColumn
from langlie_cli.tables.headings import DIRECTION, TIME_OF, Role, heading
from langlie_cli.tables.table import Stated
from langlie_cli.tables.trials.dates import days_of_test, holds_moments
from langlie_cli.tables.trials.rows import TrialRows
from langlie_cli.tables.units import (
    Mention,
    is_another_of_its_kind,
    is_unit,
    measure,
    mentions,
    symbol_of,
)
from langlie_cli.tables.vocabulary import LEVEL_WORDS, UNIT_WORDS, number_in, word_set

FEW_VALUES = 20  # a column with more holds measurements, and says nothing of the test
TITLES_QUOTED, COLUMNS_QUOTED, LONGEST_TITLE = 3, 6, 60
KILOGRAMS = {"kg": 1.0, "g": 0.001, "lb": 0.45359237, "oz": 0.028349523}
_OF_ALL = UNIT_WORDS | word_set("all alle toutes tous todas todos values dimensions")
_OF_THE_LADDER = word_set("step steps start increment schritt pas")
_OTHER_SIZES = word_set("thickness size diameter width length depth dent particle grain anvil")
_DROPPED = r"drop|fall|hammer|strik|impactor|impact [mw]|ball|mouton|marteau|martillo|груз|落"
_OF_SPECIMENS = r"sample|specimen|charge|batch|lot|anvil|probe|einwaage|amboss|chantillon|muestra"
_BARE_MASS = re.compile(r"(?i)(?:drop|fall|hammer)\w*[ _]?(?:mass|weight|gewicht)e?\W+([\d.,]+)$")


class Statements:
    """The texts of a sheet other than its shots: titles, remarks, and columns of few values."""

    def __init__(self, rows: TrialRows) -> None:
        self._rows, self._layout, self._level = rows, rows.layout, rows.layout.level
        self._titles = dict.fromkeys(filter(None, map(self._title_in, rows.remarks)))
        self._values = {
            column: [*values]
            for column in self._layout.others
            if 0 < len(values := dict.fromkeys(filter(None, rows.cells(column)))) <= FEW_VALUES
        }
        self._texts = [*self._titles, rows.sheet.name, self._level.heading.text]

    def _title_in(self, row: SheetRow) -> str:
        """The row's text; but of a row of units over the headings, only that of the levels."""
        is_units = row.cells[1:] and all(map(symbol_of, filter(None, row.cells)))
        return f"({row.cell(self._level.index)})".replace("()", "") if is_units else row.text

    @property
    def unit_column(self) -> SheetColumn | None:
        """The column that gives each level's unit, and not that of another number before it."""
        for column, values in self._values.items():
            is_beside = column.index == self._level.index + 1
            is_headed = column.heading.words & UNIT_WORDS or (is_beside and not column.heading.text)
            if is_headed and self._holds_units(column, values):
                owners = (x for x in self._layout.others if x.numeric and not x.is_bookkeeping)
                if not any(x.index == column.index - 1 for x in owners):
                    return column
        return None

    def _holds_units(self, column: SheetColumn, values: list[str]) -> bool:
        return any(map(symbol_of, values)) and not column.heading.words & self._other_words

    @property
    def _other_words(self) -> frozenset[str]:
        """The words for other things than the levels: sizes, and other columns of numbers."""
        others = (x.heading.words for x in self._layout.others if x.numeric)
        return _OTHER_SIZES.union(*others) - self._level.heading.words - UNIT_WORDS

    def _unit_mentions(self) -> Iterator[tuple[Mention, str]]:
        """Each unit that may be that of the levels, with the text that has it."""
        values = (x for values in self._values.values() for x in values if number_in(x) is None)
        for text in (*self._titles, self._rows.sheet.name, *values):
            for one in mentions(text):
                is_of_another = _share_a_stem(one.words[-2:], self._other_words)
                is_a_size = one.amount and not _OF_THE_LADDER & {*one.words}  # as `Anvil 10 mm`
                if self._names_levels(one) or not (is_a_size or is_of_another):
                    yield one, text

    def _names_levels(self, mention: Mention) -> bool:
        own = self._level.heading.words
        is_specific = own & LEVEL_WORDS - {"level", "levels", "stimulus", "x"}
        return _share_a_stem(mention.words, own | {"level"} if is_specific else own | LEVEL_WORDS)

    def unit_of_levels(self, own: str) -> str:
        """The unit that the levels' own column gives, or else a title. Refuses two that differ."""
        unit, source, words = own, str(self._level), self._level.heading.words
        for one, text in self._unit_mentions():
            is_general = text in self._titles and (not one.words or _OF_ALL & {*one.words})
            could_be = measure(one.unit) != "mass" and not is_other_quantity(words, one.unit)
            if one.amount or not (self._names_levels(one) or is_general) or not could_be:
                continue
            if not unit:
                unit, source = one.unit, quoted(text)
            elif is_another_of_its_kind(one.unit, unit) and self._rows.options.factor is None:
                raise LanglieError(
                    f"{source} gives its levels in {unit}, but {quoted(text)} says {one.unit}. "
                    "Correct one, or give --factor (1 takes the levels as they are)."
                )
        if self._rows.sheet.is_encoding_guessed and not symbol_of(unit):
            self._refuse_a_garbled_unit(unit)
        return unit

    def _refuse_a_garbled_unit(self, unit: str) -> None:
        """Refuse a short unknown word that is not ASCII, where the unit of the levels may stand."""
        after_name = re.split(r"[ _/,]+", self._level.heading.text)[1:]
        unit_cells = (x for c, xs in self._values.items() for x in xs if x and len(xs) == 1)
        in_titles = (word for text in self._titles for word in re.findall(r"[^ /,()\[\]]+", text))
        like_units = (x for x in (*in_titles, *unit_cells) if re.search(r"[^ -~][mJVANCF]$", x))
        for word in (unit, *after_name, *like_units):
            is_known = word.isascii() or is_unit(word) or heading(word).role != Role.UNKNOWN
            if not is_known and (word == unit or len(word) <= 4):
                raise LanglieError(f"{quoted(word)} may be a garbled unit.")

    def _drop_masses(self) -> Iterator[tuple[float, str]]:
        """Each mass, in kg, that may be the one that was dropped, with the text that has it."""
        for text in (*self._texts, *self._column_texts(self._values)):
            if (bare := _BARE_MASS.search(text)) and (size := number_in(bare[1])):
                yield size / 1000 if size >= 100 else size, text  # so large a number is in grams
            for one in mentions(text, is_heading=True):
                symbol, about = symbol_of(one.unit), " ".join(one.words[-2:])
                is_dropped = symbol in ("kg", "lb") or re.search(_DROPPED, about)
                size = number_in(one.amount or one.value)
                is_mass = symbol in KILOGRAMS and not re.search(_OF_SPECIMENS, about)
                if size and is_mass and is_dropped:
                    yield size * KILOGRAMS[symbol], text

    def _column_texts(self, values: dict[SheetColumn, list[str]]) -> Iterator[str]:
        """Each value after its heading, with any unit that its format or the next column gives."""
        units = {x.index - 1: cells[0] for x, cells in values.items() if is_unit(cells[0])}
        for column, cells in values.items():
            for cell in cells:
                unit = getattr(cell, "shown_unit", units.get(column.index, "") * column.numeric)
                yield f"{column.heading.text} {cell} {unit}".strip()

    def stated(self, own_unit: str) -> Stated:
        constant = {column: values for column, values in self._values.items() if not values[1:]}
        samples = [x for text in self._texts for x in samples_named_in(text)]
        samples += [x[0] for column, x in constant.items() if column.heading.names_material]
        units = () if own_unit else tuple((one.unit, x) for one, x in self._unit_mentions())
        days, masses = days_of_test(self._rows.moments, self._titles), tuple(self._drop_masses())
        return Stated(self._quotation(constant), units, masses, tuple(dict.fromkeys(samples)), days)

    def _quotation(self, constant: dict[SheetColumn, list[str]]) -> str:
        """Such as `levels under 'Height'; text 'All heights in mm'; throughout 'Lot 118'`. A value
        that only heads its column holds throughout, unless it is a remark on that shot."""
        first = min(self._rows.trials)
        shown = {
            column: values
            for column, values in constant.items()
            if first.cell(column.index) and column.heading.text not in (DIRECTION, TIME_OF)
            if not holds_moments(column)
            if column != self._layout.note or all(self._rows.cells(column))
        }
        titles = [quoted(text, LONGEST_TITLE) for text in self._titles]
        level, header = self._level.heading.text, self._layout.header
        parts = {
            "levels under": quoted(level, LONGEST_TITLE) if level and header else "",
            "text": listed(titles, TITLES_QUOTED),
            "throughout": listed(map(quoted, self._column_texts(shown)), COLUMNS_QUOTED),
        }
        return "; ".join(f"{label} {words}" for label, words in parts.items() if words)


def _share_a_stem(words: tuple[str, ...], others: frozenset[str]) -> bool:
    """Whether a word is one of the others, or a form of it, as `energies` is of `energy`."""
    return any(word.startswith(x[:5]) for word in words for x in others if x[2:] or word == x)
