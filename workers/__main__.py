"""What the supervisor runs: `python -m workers solver NAME` and `python -m workers courier`."""

import sys

from services import lifeline, logs
from services.settings import Settings


def main(part: str, *arguments: str) -> None:
    lifeline.die_with_supervisor()
    settings = Settings.from_environment()
    logs.configure(settings, part)
    # Each part imports only what it needs: the courier has no use for the solver.
    if part == "solver":
        from workers.app import run_solver

        sys.exit(run_solver(settings, *arguments))
    from workers.courier import run_courier

    run_courier(settings)


if __name__ == "__main__":
    main(*sys.argv[1:])
