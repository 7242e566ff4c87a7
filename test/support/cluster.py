"""Throwaway PostgreSQL clusters, reached through a socket in a private directory."""

import atexit
import contextlib
import functools
import itertools
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import psycopg2

from .database import Database
from .installation import program
from .process import children, free_port, run, scratch_directory, server_account, wait_until

TEST_SETTINGS = {"fsync": "off", "max_prepared_transactions": 4, "timezone": "UTC"}
PRELOADED = {"shared_preload_libraries": "sparql_fdw"}

_TEMPLATE = "template_sparql_fdw"
_STOP_SIGNALS = {"fast": signal.SIGINT, "immediate": signal.SIGQUIT}
_FAULT = re.compile(r"^.*(was terminated by signal|PANIC: |TRAP: |runtime error: |"
                    r"ERROR: AddressSanitizer).*$", re.MULTILINE)


def _server_environment():
    return {name: value for name, value in os.environ.items() if not name.startswith("PG")}


@functools.cache
def _initial_data():
    """initdb is slow, so it runs once and each cluster starts from a copy."""
    data = scratch_directory() / "data"
    run([program("initdb"), "--no-sync", "--encoding=UTF8", "--locale=C.UTF-8", "--auth=trust",
         "--username=postgres", data], cwd="/", env=_server_environment(), **server_account())
    return data


class Cluster:
    """A cluster with the given settings; a standby, or a base backup, if copy_of is given."""

    def __init__(self, settings=None, *, start=True, copy_of=None, standby=False):
        self.directory = scratch_directory()
        self.data = self.directory / "data"
        self.host = str(self.directory)
        self.port = free_port()
        self.process = None
        self._log = self.directory / "log"
        self._log.touch()
        self._log_checked = 0
        self._numbers = itertools.count(1)
        if copy_of:
            self.run("pg_basebackup", "--no-sync", "--checkpoint=fast", "-D", self.data,
                     "-d", copy_of.dsn(), *(["--write-recovery-conf"] if standby else []))
        else:
            run(["cp", "-a", _initial_data(), self.data])
        self.configure({"listen_addresses": "", "unix_socket_directories": self.host,
                        "port": self.port, **(settings or {})})
        atexit.register(self.destroy)
        if start:
            self.start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.destroy()

    def configure(self, settings):
        """Adds to postgresql.conf, for the next start or reload."""
        with open(self.data / "postgresql.conf", "a") as file:
            for name, value in settings.items():
                quoted = str(value).replace("'", "''")
                file.write(f"{name} = '{quoted}'\n")

    def start(self):
        with open(self._log, "a") as log:
            self.process = subprocess.Popen(
                [program("postgres"), "-D", self.data], stdout=log, stderr=log, cwd="/",
                env=_server_environment(), **server_account())
        self.wait_until_ready()

    def wait_until_ready(self):
        def is_ready():
            if self.process.poll() is not None:
                raise RuntimeError(f"postgres did not start:\n{self.log()[-3000:]}")
            try:
                self.connect().close()
            except psycopg2.OperationalError:
                return False
            return True

        wait_until(is_ready, 120, "postgres to accept connections")

    def stop(self, mode="fast"):
        if self.process:
            self.process.send_signal(_STOP_SIGNALS[mode])
            self.process.wait(120)
            self.process = None

    def kill(self):
        """kill -9 of every process of the cluster. start() then runs crash recovery."""
        self.process.send_signal(signal.SIGSTOP)  # so that it starts no more children
        status = Path(f"/proc/{self.process.pid}/status")
        wait_until(lambda: "(stopped)" in status.read_text(), what="the postmaster to stop")
        victims = children(self.process.pid)
        for pid in victims:
            os.kill(pid, signal.SIGKILL)
        # The stopped postmaster cannot reap them, so they stay in /proc, without memory.
        wait_until(lambda: not any(Path(f"/proc/{pid}/cmdline").read_bytes() for pid in victims))
        self.process.kill()
        self.process.wait()
        self.process = None

    def destroy(self):
        self.stop("immediate")
        shutil.rmtree(self.directory, ignore_errors=True)

    def wait_for_replay(self, primary):
        """Waits until this standby has replayed all that the primary has written."""
        with primary.connect() as source, self.connect() as standby:
            position = source.value("SELECT pg_current_wal_lsn()")
            wait_until(lambda: standby.value("SELECT pg_last_wal_replay_lsn() >= %s", [position]),
                       what="the standby to catch up")

    def dsn(self, database="postgres", user="postgres"):
        return f"host={self.host} port={self.port} dbname={database} user={user}"

    def environment(self):
        """The environment in which libpq clients reach this cluster."""
        return {**_server_environment(), "PGHOST": self.host, "PGPORT": str(self.port),
                "PGUSER": "postgres"}

    def run(self, name, *arguments, **options):
        """Runs one of PostgreSQL's programs as the server's user, in self.directory."""
        return run([program(name), *arguments], cwd=self.directory, env=self.environment(),
                   **server_account(), **options)

    def connect(self, database="postgres", user="postgres"):
        return Database(self, database, user)

    def create_database(self, name=None, *, extension=True):
        """Makes a database, with the extension unless told otherwise, and connects to it."""
        name = name or f"test_{next(self._numbers)}"
        with self.connect() as admin:
            if extension and not admin.rows("SELECT FROM pg_database WHERE datname = %s",
                                            [_TEMPLATE]):
                self._create_template(admin)
            admin.execute(f'CREATE DATABASE "{name}" TEMPLATE '
                          f'{_TEMPLATE if extension else "template0"}')
        return self.connect(name)

    def _create_template(self, admin):
        admin.execute(f"CREATE DATABASE {_TEMPLATE}")
        try:
            with self.connect(_TEMPLATE) as template:
                template.execute("CREATE EXTENSION sparql_fdw")
        except psycopg2.Error:
            admin.execute(f"DROP DATABASE {_TEMPLATE} WITH (FORCE)")
            raise
        # A background worker that was connected to it would prevent copying.
        admin.execute(f"ALTER DATABASE {_TEMPLATE} ALLOW_CONNECTIONS false")
        admin.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s",
                      [_TEMPLATE])

    @contextlib.contextmanager
    def temporary_database(self):
        """A database that is dropped afterwards. A crash meanwhile raises AssertionError."""
        try:
            with self.create_database() as database:
                yield database
        finally:
            self.check_log()
        with self.connect() as admin:
            admin.execute(f'DROP DATABASE IF EXISTS "{database.name}" WITH (FORCE)')

    def restored_copy(self, database):
        """A connection to a new database, into which a plain dump of the given one has gone."""
        copy = self.create_database(extension=False)
        copy.psql(self.run("pg_dump", database.name))
        return copy

    def file(self, name, content):
        """Writes text or bytes to a new file that the server can read, and returns its path."""
        path = self._new_path(name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        path.chmod(0o644)
        return str(path)

    def readable(self, source):
        """The path of a copy of a file, under the same name, that the server can read."""
        path = self._new_path(Path(source).name)
        shutil.copyfile(source, path)
        path.chmod(0o644)
        return str(path)

    def _new_path(self, name):
        folder = self.directory / f"files_{next(self._numbers)}"
        folder.mkdir()
        folder.chmod(0o755)
        return folder / name

    def log(self):
        return self._log.read_text(errors="replace")

    def check_log(self):
        """Raises AssertionError if a process has crashed, or a sanitizer spoken, since last."""
        with open(self._log, errors="replace") as log:
            log.seek(self._log_checked)
            news = log.read()
            self._log_checked = log.tell()
        if fault := _FAULT.search(news):
            if self.process:
                self.wait_until_ready()
            raise AssertionError(f"the server's log says:\n{news[fault.start():][:4000]}")
