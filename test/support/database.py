"""A connection to one database, with the few helpers that tests need."""

import contextlib
import itertools

import psycopg2

from .installation import program
from .process import run

_role_numbers = itertools.count(1)


class Database:
    """An autocommit connection. Parameters are passed as in psycopg2: %s and a sequence."""

    def __init__(self, cluster, name, user="postgres"):
        self.cluster = cluster
        self.name = name
        self.dsn = cluster.dsn(name, user)
        self.connection = psycopg2.connect(self.dsn)
        self.connection.autocommit = True
        self.pid = self.connection.get_backend_pid()
        self._others = []

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()

    def close(self):
        for other in self._others:
            other.close()
        self.connection.close()

    def connect(self, user="postgres"):
        """Another connection to this database. It is closed with this one."""
        self._others.append(Database(self.cluster, self.name, user))
        return self._others[-1]

    @property
    def notices(self):
        return self.connection.notices

    def execute(self, sql, params=None):
        """Runs statements, and returns the row count of the last."""
        with self.connection.cursor() as cursor:
            cursor.execute(sql, params)
            return cursor.rowcount

    def rows(self, sql, params=None):
        with self.connection.cursor() as cursor:
            cursor.execute(sql, params)
            return cursor.fetchall()

    def column(self, sql, params=None):
        return [value for (value,) in self.rows(sql, params)]

    def value(self, sql, params=None):
        """The one value of the one row."""
        (value,) = self.column(sql, params)
        return value

    def error(self, sql, params=None):
        """The error that sql must raise: see its pgcode, its diag and str() of it."""
        try:
            self.execute(sql, params)
        except psycopg2.Error as error:
            if error.pgcode is None:
                raise  # A lost connection is a crash, never the expected error.
            return error
        raise AssertionError(f"no error from: {sql[:500]}")

    def create_role(self, attributes=""):
        """Makes a login role and returns its name, which no other test has."""
        name = f"role_{next(_role_numbers)}"
        self.execute(f"CREATE ROLE {name} LOGIN {attributes}")
        return name

    def file(self, name, content):
        return self.cluster.file(name, content)

    def readable(self, path):
        return self.cluster.readable(path)

    def psql(self, script, *arguments):
        """What psql prints for a script. An error in it raises RuntimeError."""
        return run([program("psql"), "-X", "-q", "-v", "ON_ERROR_STOP=1", *arguments, self.dsn],
                   input=script)


@contextlib.contextmanager
def rolled_back(db):
    """Leaves the database as it was, which is far quicker than making another."""
    db.execute("BEGIN")
    try:
        yield db
    finally:
        db.execute("ROLLBACK")
