"""Readers for users' spreadsheets and MARK files. Every command and the dashboard read through them."""

from .records import Counts, Encounters, Histories, MArray

__all__ = ["Counts", "Encounters", "Histories", "MArray"]
