"""The commands `list` and `show`."""

import click


@click.command("list")
def list_entries() -> None:
    """List the catalogue: stocks, scenarios, experiments and more."""
    from ..settings import SHELVES, entries, read_settings

    width = max(map(len, entries()))
    for shelf in SHELVES:
        click.secho(shelf.capitalize(), bold=True)
        for name, path in entries(shelf).items():
            click.echo(f"  {name:{width}}  {read_settings(path).get('title', '')}")
    click.echo("\n`show NAME` prints an entry as a file to edit.")


@click.command()
@click.argument("name")
def show(name: str) -> None:
    """Print an entry of the catalogue as commented TOML, to save and edit."""
    from ..errors import InputError, suggest
    from ..settings import entries

    if name not in entries():
        raise InputError(f"the catalogue has no entry `{name}`; {suggest(name, entries())}")
    click.echo(entries()[name].read_bytes(), nl=False)  # as bytes, so that a redirected file is UTF-8 everywhere
