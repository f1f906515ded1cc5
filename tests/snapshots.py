"""Empties and fills the test database in one round trip. Django's flush takes a second or more."""

from django.db import connection

_DJANGOS_OWN = {"django_content_type", "auth_permission"}


def _tables_with_rows(cursor):
    tables = sorted(set(connection.introspection.django_table_names()) - _DJANGOS_OWN)
    cursor.execute(" UNION ALL ".join(f"(SELECT '{t}' FROM {t} LIMIT 1)" for t in tables))
    return [table for (table,) in cursor.fetchall()]


def _without_triggers(statements):
    """Foreign keys are triggers too, so the order of the tables does not matter."""
    return ";".join(
        ["SET session_replication_role = replica", *statements, "RESET session_replication_role"]
    )


def empty():
    with connection.cursor() as cursor:
        cursor.execute(_without_triggers(f"DELETE FROM {t}" for t in _tables_with_rows(cursor)))


class Snapshot:
    """All rows that the database holds now."""

    def __init__(self):
        inserts, self.rows = [], []
        with connection.cursor() as cursor:
            for table in _tables_with_rows(cursor):
                cursor.execute(f"SELECT array_agg({table})::text FROM {table}")
                self.rows += cursor.fetchone()
                inserts.append(f"INSERT INTO {table} SELECT * FROM unnest(%s::{table}[])")
        self.sql = _without_triggers(inserts)

    def restore(self):
        """Into an empty database."""
        with connection.cursor() as cursor:
            cursor.execute(self.sql, self.rows)
