"""From a table's rows to sorted keys (see `model.arrays`), whatever their order."""

from collections.abc import Mapping, Sequence
from itertools import repeat

import numpy as np

from cobra_matcher.model.arrays import Bools, Floats, Ints, ints, spans, where
from cobra_matcher.model.errors import InputError
from cobra_matcher.model.messages import Message
from cobra_matcher.tables import Column
from cobra_matcher.venues.parsing.table import Table

Positions = Sequence[Mapping[str, int]]  # of the ids in each of a table's columns


def respelt(table: Table, side: int, spellings: Mapping[str, str]) -> Table:
    """The table with other spellings for some ids of this side."""
    if side not in table.kind.sides or not spellings:
        return table
    at = table.kind.sides.index(side)
    texts = table.texts[at].texts
    return table.with_column(at, table.texts[at].renamed(map(spellings.get, texts, texts)))


def spread(table: Table, at: int, meanings: Mapping[str, Sequence[str]]) -> Table:
    """The table with a row for each meaning of the texts that have any, in one column."""
    if not meanings:
        return table
    column = table.texts[at]
    lists = [meanings.get(text, (text,)) for text in column.texts]
    if all(len(names) == 1 for names in lists):
        return table.with_column(at, column.renamed(names[0] for names in lists))
    flat = Column.of(name for names in lists for name in names)
    starts = ints(np.cumsum([0, *map(len, lists)]))
    rows, chosen = spans(starts[column.codes], starts[column.codes + 1])
    return table.take(rows).with_column(at, flat.take(chosen))


def pair_keys(table: Table, positions: Positions, rows: Bools | None = None) -> Ints:
    """The keys, in no order, of the rows whose ids all have a position."""
    keys, known = _row_keys(table, positions)
    masks = [mask for mask in (known, rows) if mask is not None]
    return keys[np.logical_and.reduce(masks)] if masks else keys


def keyed(table: Table, positions: Positions) -> tuple[Ints, Floats]:
    """The sorted keys and the values of the rows whose ids have a position. Repeats must agree."""
    (keys, known), values = _row_keys(table, positions), table.values
    if known is not None:
        keys, values = keys[known], values[known]
    if (keys[1:] > keys[:-1]).all():
        return keys, values
    keys, order = sorted_with_order(keys)
    values = values.take(order)
    repeats = where(keys[1:] == keys[:-1])
    if not len(repeats):
        return keys, values
    clashes = repeats[values[repeats] != values[repeats + 1]]
    if len(clashes):
        rows = order[clashes[0] : clashes[0] + 2]
        first, second = (rows if known is None else where(known)[rows]).tolist()
        raise table.error(
            second,
            Message(
                "two_values",
                f"{'–'.join(column[first] for column in table.texts)} has the {table.kind.value} "
                f"{table.values[second]:.15g}, but {table.values[first]:.15g} in "
                f"{table.place(first)}. Keep one of the two.",
            ),
        )
    return np.delete(keys, repeats), np.delete(values, repeats)


def merged(tables: Sequence[Table], positions: Positions) -> tuple[Ints, Floats]:
    """The same for several tables of one kind. Those of one rank must agree too."""
    if len(ranks := sorted({table.rank for table in tables}, reverse=True)) > 1:
        layers = [merged([t for t in tables if t.rank == rank], positions) for rank in ranks]
        keys, winning = np.unique(np.concatenate([k for k, _ in layers]), return_index=True)
        return keys, np.concatenate([values for _, values in layers])[winning]
    parts = [keyed(table, positions) for table in tables]
    keys, order = sorted_with_order(np.concatenate([ints(), *(part[0] for part in parts)]))
    values = np.concatenate([np.zeros(0), *(part[1] for part in parts)])[order]
    repeats = where(keys[1:] == keys[:-1])
    for key in keys[repeats[values[repeats] != values[repeats + 1]]][:1]:
        first, *others = (
            table for table, part in zip(tables, parts, strict=True) if key in part[0]
        )
        row = int((_row_keys(first, positions)[0] == key).argmax())
        raise InputError(
            Message(
                "two_values",
                f"{first.source} and {others[-1].source} differ on the {first.kind.value} of "
                f"{'–'.join(column[row] for column in first.texts)}. Keep one of the two.",
            )
        )
    return np.delete(keys, repeats), np.delete(values, repeats)


def _row_keys(table: Table, positions: Positions) -> tuple[Ints, Bools | None]:
    """Each row's key, and which rows have one, unless all do."""
    keys, known = ints(np.zeros(len(table), dtype=np.int64)), None
    for column, position in zip(table.texts, positions, strict=True):
        at = np.fromiter(map(position.get, column.texts, repeat(-1)), np.int32, len(column.texts))
        keys *= len(position)
        keys += at.take(column.codes)
        if (at < 0).any():
            known = (at >= 0).take(column.codes) & (True if known is None else known)
    return keys, known


def sorted_with_order(keys: Ints) -> tuple[Ints, Ints]:
    """The keys in order, and where each came from. Equal keys keep their order."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        order = ints(np.argsort(keys, kind="stable"))
        return keys[order], order
    # Sorting keys with their positions packed in is several times faster than an argsort.
    packed = keys << bits
    packed |= np.arange(len(keys))
    packed.sort()
    order = packed & ((1 << bits) - 1)
    packed >>= bits
    return packed, order
