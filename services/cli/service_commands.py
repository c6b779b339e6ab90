"""The commands that run and manage the service. What they need is imported when they run, so `--help` stays quick."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from services.settings import Settings, SettingsError, variable

if TYPE_CHECKING:
    from services.jobs.keys import Key, Keys

_DEFAULT_DATA_DIR = ".strongmatch"

_host_option = click.option(
    "--host", default="127.0.0.1", show_default=True, help="Address to listen on. Beyond loopback, a key is needed."
)
_port_option = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 picks a free port."
)
_data_dir_option = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the embedded store keeps its data. Without it: the Redis at STRONGMATCH_REDIS_URL if that is set, "
    f"else STRONGMATCH_DATA_DIR, else {_DEFAULT_DATA_DIR}.",
)
_json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


@contextmanager
def _settings() -> Iterator[Settings]:
    """The settings, and a plain message for whatever stops the command from starting."""
    try:
        yield Settings.from_environment()
    except SettingsError as error:
        raise click.ClickException(str(error)) from None


def _directory(settings: Settings, given: Path | None) -> Path | None:
    """The embedded store's directory, or None where an outside Redis is to be used."""
    if given or settings.redis_url:
        return given
    return Path(os.environ.get(variable("data_dir")) or _DEFAULT_DATA_DIR)


@click.command()
@_host_option
@_port_option
@_data_dir_option
def serve(host: str, port: int, data_dir: Path | None) -> None:
    """Run the API, a worker and an embedded store. Ctrl-C stops them all."""
    from services.cli.supervisor import launch

    with _settings() as settings:
        launch.serve(settings, host, port, _directory(settings, data_dir), click.echo)


@click.command()
@_host_option
@_port_option
def api(host: str, port: int) -> None:
    """Run the API alone, on STRONGMATCH_REDIS_URL."""
    from services.cli.supervisor import launch

    with _settings() as settings:
        launch.api(settings, host, port, click.echo)


@click.command()
@click.option("--check", is_flag=True, help="Start nothing: exit 0 if a worker on this machine is alive, else 1.")
def worker(check: bool) -> None:
    """Run a worker alone, on STRONGMATCH_REDIS_URL."""
    from services.cli.supervisor import launch

    with _settings() as settings:
        if not check:
            launch.worker(settings, click.echo)
        elif not launch.has_live_worker(settings):
            raise click.ClickException("No worker on this machine has been heard from lately.")


@click.group()
@_data_dir_option
def keys(data_dir: Path | None) -> None:
    """Create, list and revoke API keys. The service may be running or not."""
    click.get_current_context().meta["data_dir"] = data_dir


def _directory_of_keys(settings: Settings, given: Path | None) -> Path | None:
    """`--data-dir` may stand before the subcommand or after it."""
    return _directory(settings, given or click.get_current_context().meta["data_dir"])


@contextmanager
def _keys(data_dir: Path | None, *, may_create: bool = False) -> Iterator[tuple["Keys", Settings]]:
    from services.cli.supervisor import launch
    from services.jobs.keys import Keys

    with _settings() as settings:
        directory = _directory_of_keys(settings, data_dir)
        if directory and not may_create and not directory.is_dir():
            raise SettingsError(f"There is no data directory {directory}. Give --data-dir or STRONGMATCH_REDIS_URL.")
        with launch.store_for_command(settings, directory) as connection:
            yield Keys(connection), settings


def _find(stored: "Keys", id_or_name: str) -> "Key":
    live = [key for key in stored.all() if key.name == id_or_name and key.revoked_at is None]
    if len(live) > 1:
        raise click.ClickException(f"{len(live)} keys are called {id_or_name}. Give one's id.")
    if key := stored.get(id_or_name) or next(iter(live), None):
        return key
    raise click.ClickException("No key has that id or name. See `strongmatch keys list`.")


def _describe(key: "Key") -> dict[str, Any]:
    from services.jobs.documents import timestamp

    times = {"created_at": timestamp(key.created_at), "revoked_at": timestamp(key.revoked_at)}
    return {"id": key.id, "name": key.name, **times}


@keys.command()
@click.argument("name", default="unnamed")
@click.option("--if-none", is_flag=True, help="Do nothing if a key has been created before.")
@_data_dir_option
@_json_option
def create(name: str, if_none: bool, data_dir: Path | None, as_json: bool) -> None:
    """Create a key. From then on every caller needs one."""
    if not name.isprintable():
        raise click.BadParameter("must be printable text.", param_hint="NAME")
    with _keys(data_dir, may_create=True) as (stored, settings):
        if if_none and stored.exist():
            click.echo("There is a key already, so none was created.", err=True)
            return
        key, token = stored.create(name)
    if as_json:
        click.echo(json.dumps(_describe(key) | {"key": token, "webhook_secret": key.webhook_secret}))
    else:
        click.echo(f"API key:        {token}\nWebhook secret: {key.webhook_secret}")
        # A key made in another store than the service's leaves the service open, so say which it was.
        directory = _directory_of_keys(settings, data_dir)
        store = directory.absolute() if directory else f"the store at {variable('redis_url')}"
        click.echo(f"Created key {key.id} ({key.name}) in {store}. Keep the API key now: only its hash is stored.")


@keys.command("list")
@_data_dir_option
@_json_option
def list_keys(data_dir: Path | None, as_json: bool) -> None:
    """List the keys, without their secrets."""
    with _keys(data_dir) as (stored, _):
        described = [_describe(key) for key in stored.all()]
    if as_json:
        click.echo(json.dumps(described))
    elif not described:
        click.echo("There are no keys, so the service answers only on loopback.")
    else:
        for key in described:
            state = f"revoked {key['revoked_at']}" if key["revoked_at"] else "active"
            click.echo(f"{key['id']}  created {key['created_at']}  {state}  {key['name']}")


@keys.command()
@click.argument("key")
@_data_dir_option
def revoke(key: str, data_dir: Path | None) -> None:
    """Revoke KEY, given by its id or name, at once. Its jobs are kept until they expire."""
    with _keys(data_dir) as (stored, _):
        revoked = stored.revoke(_find(stored, key))
    click.echo(f"Revoked key {revoked.id} ({revoked.name}).")


@keys.command()
@click.argument("key", required=False)
@_data_dir_option
def secret(key: str | None, data_dir: Path | None) -> None:
    """Print the secret that signs the webhooks of KEY, or of a service that has no keys."""
    from services.jobs.keys import LOCAL_OWNER

    with _keys(data_dir) as (stored, settings):
        if key is None and stored.exist():
            raise click.ClickException("Each key has its own secret. Give one's id or name.")
        click.echo(stored.webhook_secret(_find(stored, key).id if key else LOCAL_OWNER, settings.webhook_secret))
