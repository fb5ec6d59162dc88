"""Readers for users' spreadsheets and MARK files. Every command and the dashboard read through them."""

from .counts import read_counts
from .dates import season_start
from .files import Upload
from .histories import period_histories, season_histories
from .mark import inp_text, write_inp
from .records import Counts, Encounters, Histories, MArray
from .tags import holds, read_tags

__all__ = [
    "Counts",
    "Encounters",
    "Histories",
    "MArray",
    "Upload",
    "holds",
    "inp_text",
    "period_histories",
    "read_counts",
    "read_tags",
    "season_histories",
    "season_start",
    "write_inp",
]
