"""`python -m services` is the `strongmatch` command."""

from services.cli.main import main

if __name__ == "__main__":
    main(prog_name="strongmatch")
