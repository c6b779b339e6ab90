"""`python -m strongmatch` is the `strongmatch` command."""

from strongmatch.launcher import main

if __name__ == "__main__":
    main()
