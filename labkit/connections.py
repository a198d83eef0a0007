"""What every use of the database must know about its connection."""

import psycopg
from django import db

# Django does not wrap what psycopg raises during a COPY.
DATABASE_LOST = (db.OperationalError, db.InterfaceError, psycopg.OperationalError)
