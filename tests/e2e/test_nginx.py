"""deploy/nginx.conf on a real nginx. Only its ports and paths are replaced."""

import socket
from pathlib import Path

import urllib3

from tests.e2e.harness import Process, eventually, free_port, make_certificate, on_disk, require

SITE = Path(__file__).parents[2] / "deploy" / "nginx.conf"


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_failures_are_logged_without_the_paths_that_name_students(tmp_path):
    nginx, logs, port = require("nginx"), tmp_path / "logs", free_port()
    logs.mkdir()
    certificate, key = make_certificate(tmp_path)
    site = SITE.read_text()
    for old, new in {
        "listen 443": f"listen 127.0.0.1:{port}",
        "127.0.0.1:8000": f"127.0.0.1:{free_port()}",
        "/etc/ssl/strongmatch/fullchain.pem": certificate,
        "/etc/ssl/strongmatch/privkey.pem": key,
        "/var/log/nginx": logs,
    }.items():
        site = site.replace(old, str(new))
    folders = "".join(f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    main = f"daemon off; master_process off; pid pid; error_log {logs}/error.log info; events {{}}"
    (tmp_path / "nginx.conf").write_text(f"{main} http {{ access_log {logs}/access.log; {folders}\n{site} }}")
    command = [nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", logs / "start.log"]
    with Process(command, logs / "output.log"), urllib3.PoolManager(ca_certs=certificate, retries=False) as http:
        eventually(lambda: is_listening(port), 20)
        origin, too_long = f"https://127.0.0.1:{port}", {"Content-Length": str(2**30)}
        assert http.request("GET", f"{origin}/v1/jobs/1/students/s-4711?student=s-4711").status == 502
        assert http.request("POST", f"{origin}/v1/jobs?student=s-4711", headers=too_long).status == 413
        assert http.request("GET", f"{origin}/metrics").status == 404
    assert b"s-4711" not in on_disk(logs)
    assert b"GET 502" in on_disk(logs)
