"""What the supervisor runs: `python -m services.api DESCRIPTOR`, on a listening socket that it has inherited."""

import socket
import sys

from services import lifeline
from services.api.server import run_api
from services.settings import Settings

if __name__ == "__main__":
    lifeline.die_with_supervisor()
    run_api(Settings.from_environment(), socket.socket(fileno=int(sys.argv[1])))
