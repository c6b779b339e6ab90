"""What the supervisor runs: `python -m workers` with `solver NAME`, `spare` or `courier`."""

import os
import sys

from services import lifeline, logs
from services.settings import Settings


def main(part: str, *arguments: str) -> None:
    lifeline.die_with_supervisor()
    settings = Settings.from_environment()
    logs.configure(settings, part)
    # Each part imports only what it needs: the courier has no use for Celery.
    if part == "solver":
        _forget_celery_variables()
        from workers.app import run_solver

        sys.exit(run_solver(settings, *arguments))
    elif part == "spare":
        from workers.spare import run_spare

        run_spare(settings)
    else:
        from workers.courier import run_courier

        run_courier(settings)


def _forget_celery_variables() -> None:
    """They are another application's. Celery prefers them to any setting, and reads some as it is imported."""
    for name in list(os.environ):
        if name.startswith(("CELERY_", "KOMBU_")) or name == "FORKED_BY_MULTIPROCESSING":
            del os.environ[name]


if __name__ == "__main__":
    main(*sys.argv[1:])
