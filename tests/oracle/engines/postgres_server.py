"""A private PostgreSQL server that listens only on a socket in a temporary folder."""

import ctypes
import os
import pwd
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

USER = "oracle"
PORT = 5432  # only a part of the socket's name
SETTINGS = ["listen_addresses=", f"port={PORT}", "fsync=off", "synchronous_commit=off", "full_page_writes=off",
            "wal_level=minimal", "max_wal_senders=0", "jit=off", "max_parallel_workers_per_gather=0",
            "client_min_messages=error", "log_min_messages=fatal", "log_min_error_statement=fatal"]
PR_SET_PDEATHSIG = 1
LONGEST_START = 120


def binaries() -> Path:
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    initdb = str(found[-1]) if found else shutil.which("initdb")
    if initdb is None:
        raise RuntimeError("PostgreSQL is not installed; scripts/test installs it")
    return Path(initdb).resolve().parent


def stop_with_parent() -> None:
    """Covers the case where the oracle is killed and cannot clean up."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGQUIT)


def start(command: list[str], folder: Path) -> subprocess.Popen[bytes]:
    """As the owner of the folder, since PostgreSQL refuses to run as root."""
    owner = folder.stat() if os.geteuid() == 0 else None
    with (folder / "log").open("ab") as log:
        return subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                user=owner.st_uid if owner else None, group=owner.st_gid if owner else None,
                                extra_groups=[] if owner else None, preexec_fn=stop_with_parent)


def wait_until_ready(server: subprocess.Popen[bytes], folder: Path) -> None:
    deadline = time.monotonic() + LONGEST_START
    while subprocess.run([binaries() / "pg_isready", "-q", "-h", folder, "-p", str(PORT)], check=False).returncode:
        if server.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(f"PostgreSQL did not start:\n{(folder / 'log').read_text()}")
        time.sleep(0.05)


@contextmanager
def private_server() -> Iterator[Path]:
    """Gives the folder of the socket."""
    # Variables such as PGHOSTADDR would send libpq to another server.
    for name in [name for name in os.environ if name.startswith("PG")]:
        del os.environ[name]
    with tempfile.TemporaryDirectory(prefix="oracle-postgres-") as temporary:
        folder = Path(temporary)
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)
        data = str(folder / "data")
        initdb = [str(binaries() / "initdb"), "-D", data, "-U", USER, "-A", "trust", "-E", "UTF8", "--no-locale", "-N"]
        if start(initdb, folder).wait() != 0:
            raise RuntimeError(f"initdb failed:\n{(folder / 'log').read_text()}")
        options = [f"--{setting}" for setting in SETTINGS]
        server = start([str(binaries() / "postgres"), "-D", data, "-k", str(folder), *options], folder)
        try:
            wait_until_ready(server, folder)
            yield folder
        finally:
            server.send_signal(signal.SIGQUIT)
            server.wait()
