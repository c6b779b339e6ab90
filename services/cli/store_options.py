"""How the commands that run and manage the service find its settings and its store."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from services.settings import Settings, SettingsError, variable

if TYPE_CHECKING:
    from services.jobs.connection import Connection

_DEFAULT_DATA_DIR = ".strongmatch"

data_dir_option = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the embedded store keeps its data. Without it: the Redis at STRONGMATCH_REDIS_URL if that is set, "
    f"else STRONGMATCH_DATA_DIR, else {_DEFAULT_DATA_DIR}.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


@contextmanager
def read_settings() -> Iterator[Settings]:
    """The settings, and a plain message for whatever stops the command from starting."""
    try:
        yield Settings.from_environment()
    except SettingsError as error:
        raise click.ClickException(str(error)) from None


def remember_data_dir(given: Path | None) -> None:
    """For a group of commands, whose `--data-dir` may stand before the subcommand or after it."""
    click.get_current_context().meta["data_dir"] = given


def data_directory(settings: Settings, given: Path | None) -> Path | None:
    """The embedded store's directory, or None where an outside Redis is to be used."""
    given = given or click.get_current_context().meta.get("data_dir")
    if given or settings.redis_url:
        return given
    return Path(os.environ.get(variable("data_dir")) or _DEFAULT_DATA_DIR)


@contextmanager
def open_store(data_dir: Path | None, *, may_create: bool = False) -> Iterator[tuple["Connection", Settings]]:
    from services.cli.supervisor import launch

    with read_settings() as settings:
        directory = data_directory(settings, data_dir)
        if directory and not may_create and not directory.is_dir():
            raise SettingsError(f"There is no data directory {directory}. Give --data-dir or STRONGMATCH_REDIS_URL.")
        with launch.store_for_command(settings, directory) as connection:
            yield connection, settings
