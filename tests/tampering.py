from django.db import connection


def tamper(queryset, **changes):
    """Change rows behind the append-only triggers, as somebody with the database's keys could."""
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")
        try:
            assert queryset.update(**changes)
        finally:
            cursor.execute("RESET session_replication_role")
