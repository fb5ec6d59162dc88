"""Finding an entry of the catalogue by name, or a user's file by path."""

from pathlib import Path

from ..errors import InputError, suggest

CATALOG = Path(__file__).parent.parent / "catalog"

# Each shelf is a folder of TOML files. A name is used once across the shelves.
SHELVES = ("stocks", "scenarios", "experiments", "maps", "fisheries", "plans", "lessons")


def entries(*shelves: str) -> dict[str, Path]:
    """The entries on these shelves (by default, on all), by name."""
    return {path.stem: path for shelf in shelves or SHELVES for path in sorted((CATALOG / shelf).glob("*.toml"))}


def locate(name: str | Path, *shelves: str, beside: Path | None = None) -> Path:
    """The file that a name means: an entry on these shelves, or else a path, relative to `beside`."""
    known = entries(*shelves)
    if isinstance(name, str) and name in known:
        return known[name]
    path = (beside or Path()) / Path(name).expanduser()
    if path.exists():
        return path
    if path.suffix or len(Path(name).parts) > 1:
        raise InputError(f"{path}: no such file")
    wanted = " or ".join(shelves) if shelves else "entries"
    if elsewhere := entries().get(str(name)):
        raise InputError(f"`{name}` is among the catalogue's {elsewhere.parent.name}, not its {wanted}")
    raise InputError(f"`{name}` is neither a file nor among the catalogue's {wanted}; {suggest(str(name), known)}")
