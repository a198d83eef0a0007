"""Sets up database connections, and tells which of their errors are worth a retry."""

from typing import Any

import psycopg
from django import db
from django.db.backends.base.base import BaseDatabaseWrapper

# Django does not wrap what psycopg raises during a COPY.
DATABASE_LOST = (db.OperationalError, db.InterfaceError, psycopg.OperationalError)

# A broken connection, a deadlock, too many connections, and a server that stops.
_TRANSIENT_STATES = ("08", "40", "53300", "57P")
# Not options of the connection, since PgBouncer refuses those.
_SESSION = {
    # Every lock and conditional update counts on seeing what others have just committed.
    "default_transaction_isolation": "'read committed'",
    # A machine that vanishes in mid-transaction must not keep its locks for hours.
    "tcp_keepalives_idle": 20,
    "tcp_keepalives_interval": 5,
    "tcp_keepalives_count": 3,
}


def set_up(connection: BaseDatabaseWrapper, **_: Any) -> None:
    """Apply the session settings to a new connection. It receives Django's `connection_created` signal."""
    with connection.cursor() as cursor:
        cursor.execute("; ".join(f"SET {name} = {value}" for name, value in _SESSION.items()))


def is_transient(error: BaseException) -> bool:
    """Return whether a retry might succeed, as after a deadlock or a restart, but not over a server's limit."""
    state = getattr(error, "sqlstate", None) or getattr(error.__cause__, "sqlstate", None)
    return not state or state.startswith(_TRANSIENT_STATES)
