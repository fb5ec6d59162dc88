"""A figure with a small panel for each of several things."""

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from .figures import panels, plain


def panel_grid(titles: Sequence[str], *, along: str = "Year", **sharing: Any) -> tuple[Figure, list[Any]]:
    rows = -(-len(titles) // 4)
    columns = -(-len(titles) // rows)
    figure, axes = panels(rows, columns, height=2 + 0.9 / rows, **sharing)
    for panel, title in zip(axes, titles, strict=False):
        panel.set_title(plain(textwrap.fill(title, 96 // columns)), fontsize=10, y=1)
    for spare in axes[len(titles) :]:
        spare.set_visible(False)
    figure.supxlabel(along, fontsize=10)
    return figure, axes[: len(titles)]
