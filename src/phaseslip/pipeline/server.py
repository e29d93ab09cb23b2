"""A process that has imported the libraries once, and forks for each short job of a local run.

Imports cost a job 0.7 s, and most tables and checks then take a tenth of that. A job that
finds no server, or gets no answer, does its work itself.
"""

import contextlib
import json
import os
import socket
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

ADDRESS, RULES = "PHASESLIP_SERVER", "PHASESLIP_SERVED_RULES"
LIBRARIES = (
    *("pandas", "pyarrow.parquet", "pyarrow.pandas_compat", "scipy.integrate", "matplotlib.figure"),
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
)


def start(rules: Iterable[str]) -> None:
    """Serve the jobs of `rules` until this process ends. The socket's folder is private."""
    import atexit
    import subprocess
    import tempfile

    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        address = f"{tempfile.mkdtemp(prefix='phaseslip-')}/jobs"
        listener.bind(address)
        listener.listen()
        one_thread = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", "phaseslip.pipeline", "--serve", str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | one_thread,
        )
        atexit.register(server.communicate)
        os.environ.update({ADDRESS: address, RULES: " ".join(rules)})


def forget() -> None:
    """Another run's server may have other code and libraries than this run's keys describe."""
    for name in (ADDRESS, RULES):
        os.environ.pop(name, None)


def ask(log: Path, function: str) -> str | None:
    """The job's error message, which is empty if it succeeded. None if it was not done."""
    if log.parent.name in os.environ.get(RULES, "").split():
        with contextlib.suppress(OSError, ValueError), socket.socket(socket.AF_UNIX) as link:
            link.connect(os.environ[ADDRESS])
            link.sendall(json.dumps([str(log.absolute()), function]).encode() + b"\n")
            return str(json.loads(link.makefile("rb").read()))
    return None


def serve(descriptor: int, work: Callable[[Path, str], str]) -> None:
    import gc
    import select
    import shutil
    import signal
    import socketserver
    import threading
    from importlib import import_module

    class Job(socketserver.StreamRequestHandler):
        def handle(self) -> None:
            log, function = json.loads(self.rfile.readline())
            # When Snakemake ends the job that asked, its work ends too.
            threading.Thread(
                target=lambda: os._exit(len(self.request.recv(1))), daemon=True
            ).start()
            self.wfile.write(json.dumps(work(Path(log), function)).encode())

    class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
        pass

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    for name in LIBRARIES:
        import_module(name)
    gc.freeze()
    gc.enable()
    with Server("", Job, bind_and_activate=False) as server:
        server.socket = socket.socket(fileno=descriptor)
        # The input closes when the run ends, however it ends.
        while sys.stdin not in select.select([sys.stdin, server], [], [])[0]:
            server.handle_request()
            server.collect_children()
        shutil.rmtree(Path(server.socket.getsockname()).parent, ignore_errors=True)
