"""`python -m services` is the `strongmatch` command, as `python -m strongmatch` is."""

from strongmatch.launcher import main

if __name__ == "__main__":
    main()
