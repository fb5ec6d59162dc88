"""What a log says that a turtle did: whether she nested, and whether she was new."""

import re

import numpy as np

from .table import Cell, Column, Table, text
from .vocabulary import is_missing, words

_FALSE_CRAWL = re.compile(
    r"\b(false|fals[ao]|fc|non? ?nest\w*|not nest\w*|did not|dnl|abort\w*|abandon\w*|unsuccessful|failed"
    r"|attempt|dry run|u turn|half moon|"
    r"media luna|no (anid|desov|pus)\w*|sin (nido|puesta|desove)|(track|crawl) only)\b"
)
_NEST = re.compile(r"\b(nest\w*|nido|anid\w*|desov\w*|laid|lay\w*|ponte|puesta|successful)\b")
_YES = {"true", "yes", "y", "1", "t", "si", "s", "oui", "sim"}
_NO = {"false", "no", "n", "0", "f", "non", "nao"}
_NEW = {"new", "neophyte", "nueva", "neofita", "recruit", "primary"}
_KNOWN = {"r", "recap", "recapture", "recaptured", "recaptura", "remigrant", "remigrante", "returning", "old"}
_KNOWN |= {"renester", "renesting", "return", "resight", "resighted", "reanidante"}


def _said(cell: Cell) -> str:
    return " ".join(words(text(cell)))


def _answers(column: Column) -> bool:
    return column.mostly(lambda cell: _said(cell) in _YES | _NO, 1)


def activity_column(table: Table) -> Column | None:
    """The column that tells nests from false crawls."""
    for column in table.columns:
        asks = column.words in ({"nested"}, {"nest"}, {"laid"}, {"false", "crawl"})
        if asks and _answers(column) and (column.words != {"nest"} or not column.mostly(lambda c: _said(c) in "01")):
            return column
        is_remark = column.words & {"notes", "note", "remarks", "comments", "comment", "observaciones", "fate"}
        if is_remark or len(column.cells) > 30 or (_answers(column) and column.role != "activity"):
            continue
        said = [_said(cell) for cell in column.sample()]
        if set(said) == {"n", "f"} or (
            not _answers(column)
            and any(map(_FALSE_CRAWL.search, said))
            and (column.role == "activity" or any(map(_NEST.match, said)))
        ):
            return column
        if column.role == "activity" and said and all(map(_NEST.match, said)):
            return column
    return None


def false_crawls(column: Column) -> np.ndarray:
    if column.role == "activity" and {_said(cell) for cell in column.sample()} == {"n", "f"}:
        return column.each(lambda cell: _said(cell) == "f")
    if _answers(column):
        return column.each(lambda cell: _said(cell) in (_YES if "false" in column.words else _NO))
    return column.each(lambda cell: bool(_FALSE_CRAWL.search(_said(cell))))


def nests(column: Column) -> np.ndarray:
    """The rows that are nests, or are not said to be anything else."""
    if _answers(column):
        return ~false_crawls(column)
    is_nest = column.each(lambda cell: is_missing(cell) or _said(cell) == "n" or bool(_NEST.search(_said(cell))))
    return is_nest & ~false_crawls(column)


def newness(table: Table) -> tuple[Column, np.ndarray] | None:
    """The column that says who is new, and in each row 1 for new, 0 for known, or NaN."""
    for column in table.having("new", "tag", "other"):
        asks_new, asks_known = bool(column.words & _NEW), bool(column.words & _KNOWN)
        if column.role != "new" and not (asks_new or asks_known):
            continue
        if _answers(column) and asks_new != asks_known:
            new, known = (_YES, _NO) if asks_new else (_NO, _YES)
        elif column.mostly(lambda cell: set(words(text(cell))) & (_NEW | _KNOWN | {"n"}), 0.7):
            new, known = _NEW | {"n"}, _KNOWN
        else:
            continue
        said = [set(words(text(cell))) for cell in column.cells]
        values = np.array([0 if cell & known else 1 if cell & new else np.nan for cell in said])
        return column, values[column.codes]
    return None
