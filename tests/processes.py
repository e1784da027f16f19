"""Servers in processes of their own, for tests."""

import socket
import subprocess
from contextlib import contextmanager

from waiting import until


@contextmanager
def served(command, port, **options):
    """Runs the command, and yields its address once it listens on the loopback port."""

    def listening():
        assert process.poll() is None, "The server ended before it listened."
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(command, **options) as process:
        try:
            until(listening)
            yield f"http://127.0.0.1:{port}/"
        finally:
            process.terminate()
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()
