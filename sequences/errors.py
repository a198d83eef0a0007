"""Refusals that the admin and the API both show as they are, and the errors of a lost database."""

import psycopg
from django import db

# Django does not wrap what psycopg raises during a COPY.
DATABASE_LOST = (db.OperationalError, db.InterfaceError, psycopg.OperationalError)


class RefusedError(Exception):
    """What was asked does not fit the state of the records."""

    status = 409


class TooManyJobsError(RefusedError):
    status = 429


class NoSpaceError(RefusedError):
    status = 507
