"""The `strongmatch` command: its subcommands, each imported only when it is asked for."""

from importlib import import_module

import click

_MODULE_OF_COMMAND = {
    "serve": "service_commands",
    "api": "service_commands",
    "worker": "service_commands",
    "keys": "service_commands",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULE_OF_COMMAND)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULE_OF_COMMAND:
            return None
        command: click.Command = getattr(import_module(f"services.cli.{_MODULE_OF_COMMAND[cmd_name]}"), cmd_name)
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="strongmatch")
def main() -> None:
    """Allocate students to projects."""
