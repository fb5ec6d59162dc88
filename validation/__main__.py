"""`python -m validation` measures every figure and rewrites the tables of docs/validation.md.

Name some areas to do only those.
"""

import importlib
import itertools
import re
import sys
from pathlib import Path

from . import AREAS
from .figure import FIELD_DATA, Figure

PAGE = Path(__file__).parent.parent / "docs" / "validation.md"


def number(value: float | None, tolerance: float | None = None) -> str:
    """Four digits, or a whole number unless the tolerance is finer than that."""
    if value is None:
        return ""
    if abs(value) < 100:
        return f"{value:.4g}"
    return f"{value:,.{3 if tolerance and tolerance < 1 else 0}f}"


def tables(figures: list[Figure]) -> str:
    lines = []
    for method, group in itertools.groupby(figures, key=lambda figure: figure.group):
        rows = [
            {
                "Figure": figure.quantity,
                "Ours": number(figure.ours, figure.tolerance) + ("" if figure.holds else " (**missed**)"),
                "Expected": number(figure.expected, figure.tolerance),
                "Tolerance": "" if figure.tolerance is None else number(float(f"{figure.tolerance:.3g}")),
                "Source": figure.source,
            }
            for figure in group
        ]
        columns = [name for name in rows[0] if any(row[name] for row in rows)]
        sources = {row["Source"] for row in rows}
        if len(sources) == 1 and "Source" in columns:
            columns.remove("Source")
            method = f"{method} Expected values: {sources.pop()}."
        cells = [columns, ["---"] * len(columns), *([row[name] for name in columns] for row in rows)]
        lines += [method.strip(), "", *("| " + " | ".join(row) + " |" for row in cells), ""]
    return "\n".join(lines)


def main(areas: list[str]) -> None:
    if unknown := set(areas) - set(AREAS):
        sys.exit(f"Unknown area {unknown.pop()}; expected some of {', '.join(AREAS)}.")
    missed = []
    for area in areas or AREAS:
        module = importlib.import_module(f".{area}", __package__)
        if getattr(module, "NEEDS_FIELD_DATA", False) and not FIELD_DATA.is_dir():
            print(f"{area}: left as it was, as the real field files are not on this machine")
            continue
        figures = module.figures()
        missed += [figure for figure in figures if not figure.holds]
        before, _, after = re.split(f"<!-- /?{area} -->\n", PAGE.read_text(encoding="utf-8"))
        PAGE.write_text(f"{before}<!-- {area} -->\n{tables(figures)}<!-- /{area} -->\n{after}", encoding="utf-8")
        print(f"{area}: {len(figures)} figures")
    if missed:
        sys.exit("Outside the tolerance:\n" + "\n".join(map(str, missed)))


if __name__ == "__main__":
    main(sys.argv[1:])
