"""A PostgreSQL address, in the spellings that hosting services hand out."""

from typing import Any
from urllib.parse import unquote

import psycopg
import sqlalchemy as sa
from psycopg.conninfo import conninfo_to_dict

from stormtail.base.errors import InputError

_DRIVER = "postgresql+psycopg"
# Meant for Prisma, JDBC or a host's own tools. libpq refuses what it does not know.
_FOR_OTHER_CLIENTS = {
    "connection_limit",
    "pgbouncer",
    "pool_timeout",
    "preparethreshold",
    "socket_timeout",
    "statement_cache_size",
    "supa",
    "uselibpqcompat",
    "workaround",
}


def read_url(text: str) -> sa.URL:
    """Of a URL, with or without `jdbc:`, or of libpq's `host=… dbname=…`."""
    text = text.removeprefix("jdbc:")
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        # Also a list of hosts with their ports.
        url = sa.URL.create(_DRIVER, query=_by_libpq(text))
    host = url.host and unquote(url.host)
    if host and "@" in host:
        raise _unreadable("Write an @ in the password as %40.")
    query = _in_libpq_terms(dict(url.query))
    if host and host.startswith("/"):
        query, host = query | {"host": host}, None
    # A password in the query would show wherever the URL is printed.
    password = query.pop("password", url.password)
    return sa.URL.create(_DRIVER, url.username, password, host, url.port, url.database, query)


def _by_libpq(text: str) -> dict[str, str]:
    try:
        return {name: str(value) for name, value in conninfo_to_dict(text).items()}
    except psycopg.Error:
        # Its message may quote the password.
        raise _unreadable("Write postgresql://USER:PASSWORD@HOST:PORT/NAME.") from None


def _in_libpq_terms(query: dict[str, Any]) -> dict[str, Any]:
    query = {name: value for name, value in query.items() if name.lower() not in _FOR_OTHER_CLIENTS}
    if ssl := query.pop("ssl", None):
        modes = {"true": "require", "1": "require", "false": "disable", "0": "disable"}
        query.setdefault("sslmode", modes.get(ssl, ssl))
    if query.get("sslmode") == "no-verify":
        query["sslmode"] = "require"
    for name in ("schema", "currentSchema"):
        if query.pop(name, "public") != "public":
            raise _unreadable(f"In place of `{name}`, set the role's search_path.")
    known = {option.keyword.decode() for option in psycopg.pq.Conninfo.get_defaults()}
    if unknown := sorted(query.keys() - known):
        raise _unreadable(f"PostgreSQL has no option `{unknown[0]}`. Leave it out.")
    return query


def _unreadable(remedy: str) -> InputError:
    return InputError("bad_database_url", f"STORMTAIL_DATABASE_URL cannot be used. {remedy}")
