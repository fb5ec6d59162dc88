"""What all figures share: their size, their look and their colours."""

import io
from typing import Any

from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#F0E442")
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = COLOURS[:6]
INK, GREY = "#1d2b36", "#8a97a1"


def panels(rows: int = 1, columns: int = 1, *, height: float = 3.2, **sharing: Any) -> tuple[Figure, list[Any]]:
    """A figure as wide as a report, and its axes row by row. `height` is in inches for each row."""
    figure = Figure(figsize=(9, height * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for panel in axes:
        panel.set_prop_cycle(color=COLOURS)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#e6eaed", linewidth=0.8)
        panel.set_axisbelow(True)
    return figure, axes


def plain(text: object) -> str:
    """A user's text as a label: matplotlib reads `$…$` as mathematics and hides a label such as `_a`."""
    label = str(text).replace("$", r"\$")
    return f" {label}" if label.startswith("_") else label


def as_png(figure: Figure) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130)
    return image.getvalue()
