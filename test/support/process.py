"""Scratch directories, ports and processes for servers that refuse to run as root."""

import atexit
import contextlib
import os
import pwd
import shutil
import socket
import stat
import subprocess
import tempfile
import threading
import time
from pathlib import Path


def server_account():
    """Arguments for subprocess that switch to an unprivileged user, where we are root."""
    if os.geteuid() != 0:
        return {}
    try:
        account = pwd.getpwnam("postgres")
    except KeyError:
        account = pwd.getpwnam("nobody")
    return {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}


def scratch_directory():
    """A new directory that the server's user owns. It is removed at exit."""
    parent = Path(tempfile.gettempdir())
    account = server_account()
    if account and not all(p.stat().st_mode & stat.S_IXOTH for p in (parent, *parent.parents)):
        parent = Path("/tmp")
    path = Path(tempfile.mkdtemp(prefix="sparql_fdw.", dir=parent))
    if account:
        os.chown(path, account["user"], account["group"])
    atexit.register(shutil.rmtree, path, ignore_errors=True)
    return path


def run(command, **options):
    """Runs a command and returns its output, which is also in the exception if it fails."""
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          **options)
    if done.returncode != 0:
        raise RuntimeError(f"{command[0]} exited with {done.returncode}:\n"
                           f"{done.stdout[-4000:]}{done.stderr[-4000:]}")
    return done.stdout


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def refusing_url():
    """The URL of a loopback port that refuses connections, and that no one else can take."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}/"


def wait_until(condition, timeout=30, what="the condition"):
    """Polls until condition() gives something true, and returns that."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout} s for {what}")
        time.sleep(0.02)
    return result


def children(pid):
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            if int(path.read_text().rpartition(")")[2].split()[1]) == pid:
                found.append(int(path.parent.name))
        except OSError:
            pass  # It ended while we looked.
    return found


def memory(pid):
    """The private memory of a process in bytes, which leaves out shared buffers."""
    for line in Path(f"/proc/{pid}/status").read_text().splitlines():
        if line.startswith("RssAnon:"):
            return int(line.split()[1]) * 1024
    return 0


class PeakMemory(threading.Thread):
    """Samples the private memory of a process and its children while a `with` block runs."""

    def __init__(self, pid):
        super().__init__()
        self._pid = pid
        self._done = threading.Event()
        self._idle = self._sample()
        self.growth = 0

    def _sample(self):
        total = 0
        for pid in (self._pid, *children(self._pid)):
            with contextlib.suppress(OSError):
                total += memory(pid)
        return total

    def run(self):
        while not self._done.wait(0.02):
            self.growth = max(self.growth, self._sample() - self._idle)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self._done.set()
        self.join()
