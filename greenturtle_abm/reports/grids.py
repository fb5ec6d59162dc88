"""A figure with a small panel for each of several things."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from .figures import panels, plain


def panel_grid(
    titles: Sequence[str], *, columns: int = 3, along: str = "Year", **sharing: Any
) -> tuple[Figure, list[Any]]:
    columns = min(columns, len(titles))
    rows = -(-len(titles) // columns)
    figure, axes = panels(rows, columns, height=2 + 0.9 / rows, **sharing)
    for panel, title in zip(axes, titles, strict=False):
        panel.set_title(plain(title), fontsize=10, y=1)
    for spare in axes[len(titles) :]:
        spare.set_visible(False)
    figure.supxlabel(along, fontsize=10)
    return figure, axes[: len(titles)]
