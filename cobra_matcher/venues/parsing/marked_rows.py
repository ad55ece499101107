"""Which rows of a table of conflicts or authors count, where a further column may say no."""

import re
from dataclasses import replace

import numpy as np

from cobra_matcher.model.arrays import Bools
from cobra_matcher.model.errors import count
from cobra_matcher.venues.parsing.further_columns import Further
from cobra_matcher.venues.parsing.labels import take_names
from cobra_matcher.venues.parsing.table import Table
from cobra_matcher.venues.vocabulary import (
    AUTHORS,
    CONFLICTS,
    PAPER,
    REVIEWER,
    is_blank,
    is_mark,
    is_set,
    says_author,
    says_conflict,
    says_no,
    says_yes,
    squeezed,
)

_AUTHOR_TICKS = ("isauthor", "author", "authored", "wrote")
# A no under one of these answers another question than whether the row is a conflict.
_ASIDE = re.compile(
    r"note|comment|remark|same|shared|assign|review|willing|\bok\b|score|affinity|\bbid|pref"
    r"|year|month|since|confirm"
)


def author_rows(own: Table, columns: list[Further]) -> list[Table]:
    """All rows, or those ticked in a column such as `is author`. Takes the columns that it uses."""
    ticks = [column for column in columns if squeezed(column.name) in _AUTHOR_TICKS]
    counted = _marks(own, ticks)[0] if ticks else np.ones(len(own), dtype=bool)
    return _under_each_spelling(own, counted, columns)


def conflict_rows(own: Table, columns: list[Further], *, unless_denied: bool) -> list[Table]:
    """The marked rows, and with `unless_denied` all that do not plainly say no.

    Takes the columns that it uses.
    """
    topical = [column for column in columns if column.topic in ("conflict", "allowed")]
    has_header = own.order != "assumed"
    details = [c for c in columns if not (c.topic or c.is_harmless) and (c.name or not has_header)]
    verdicts = [column for column in details if not _ASIDE.search(column.name.lower())]
    third = verdicts[:1] if len(verdicts) == 1 or not has_header else []
    marked, denied = _marks(own, topical or third)
    counted = marked | (~denied & unless_denied)
    has_ticks = any(column.cells.where(says_yes).any() for column in topical)
    if has_ticks and (blank := int((counted & ~marked).sum())):
        warning = (
            f"Counted as conflicts: {count(blank, 'row')} of {own.source} with a blank mark. "
            "Write no in those that are none."
        )
        own = replace(own, warnings=(warning,))
    tables = []
    for column in (*topical, *details):
        columns.remove(column)
        where = column.cells.where
        tables += column.marked(AUTHORS, where(says_author))
        tables += column.marked(CONFLICTS, where(says_conflict) & ~counted)
        tables += column.listed(CONFLICTS, PAPER, ~where(is_mark), "tentative")
    return [*_under_each_spelling(own, counted, columns), *tables]


def _marks(own: Table, columns: list[Further]) -> tuple[Bools, Bools]:
    """The rows that some column marks, and those that some column plainly denies."""
    marked, denied = np.zeros(len(own), dtype=bool), np.zeros(len(own), dtype=bool)
    for column in columns:
        is_reverse = column.topic == "allowed"
        no = column.cells.where(says_yes if is_reverse else says_no)
        marked |= ~no if is_reverse else column.cells.where(is_set)
        denied |= no
    return marked, denied


def _under_each_spelling(own: Table, rows: Bools, columns: list[Further]) -> list[Table]:
    """These rows, also under the email or name that stands beside an id, or in its place."""
    emails = [column for column in columns if "mail" in squeezed(column.name) and not column.topic]
    columns[:] = [column for column in columns if column not in emails]
    tables = []
    blank = ~own.texts[REVIEWER].where(str.strip)
    for cells in filter(None, [*(column.cells for column in emails), take_names(columns)]):
        filled = rows & ~cells.where(is_blank)
        table = replace(own.with_column(REVIEWER, cells), warnings=())
        # A mere name may be a namesake's, so it bars her but does not make her an author.
        is_firm = blank | (own.kind is AUTHORS and any("@" in text for text in cells.texts))
        doubtful = replace(table, kind=CONFLICTS, standing="tentative")
        tables += [table.only(filled & is_firm), doubtful.only(filled & ~is_firm)]
        rows, blank = rows & ~(blank & filled), blank & ~filled
    return [own.only(rows).checked(), *(table.checked() for table in tables if len(table))]
