"""Reads and writes a collection's members in bulk. COPY is several times as fast as INSERT."""

from collections.abc import Iterable, Mapping

from django.db import connection

from labkit.models import Change
from labkit.progress import Progress
from sequences.merge import Stored
from sequences.models import Collection, Library
from sequences.models.assemblies import sequence_digest
from sequences.readers import Record

# Each row's own change, as a part of the event's.
_LOG = """
INSERT INTO labkit_change (user_id, reason, parent_kind, parent, part_of_id, kind, summary, record, record_name, values)
SELECT e.user_id, e.reason, e.kind, e.record, e.id, %(kind)s, %(summary)s, t.id, t.name, {values}
FROM labkit_change e, {table} t {rows} AND e.id = %(event)s ORDER BY t.id
"""


def _details(collection: Collection) -> list[str]:
    """What a file may change in a stored member, besides its sequence."""
    return ["description", *["plate", "well", "complete"] * isinstance(collection, Library)]


def load(collection: Collection) -> dict[str, Stored]:
    rows = collection.members.values_list("id", "name", sequence_digest("sequence"), *_details(collection))
    return {row[1]: Stored(*row) for row in rows.iterator()}


def add(collection: Collection, records: list[Record], source: Change, progress: Progress) -> None:
    """Store these records as new members of the collection."""
    model, stage = collection.members.model, f"Storing {collection.NOUN}s"
    table = model._meta.db_table
    reason = "unavailable_reason" if isinstance(collection, Library) else "retired_reason"
    fields = ["name", "sequence", reason, *_details(collection)]
    with connection.cursor() as cursor:
        with cursor.copy(f"COPY {table} ({model.PARENT}_id, source_id, {', '.join(fields)}) FROM STDIN") as copy:
            for done, record in enumerate(records):
                copy.write_row((collection.pk, source.pk, *(getattr(record, field) for field in fields)))
                if done % 1000 == 0:
                    progress(stage, done / len(records))
        if len(records) > 10_000:
            # Until autovacuum comes by, the planner would take a large library for an empty one.
            cursor.execute(f"ANALYZE {table}")


def update(collection: Collection, records: Mapping[int, Record], event: Change, summary: str) -> None:
    """Each member's history gets its old and new values. An empty sequence stands for the stored one."""
    if not records:
        return
    table, details = collection.members.model._meta.db_table, _details(collection)
    moved = "(t.plate, t.well) <> (i.plate, i.well)"
    # A well means nothing without its plate, so the history has both if either changes.
    values = ", ".join(
        f"'{field}', CASE WHEN {moved if field in ('plate', 'well') else f't.{field} <> i.{field}'} "
        f"THEN jsonb_build_array(t.{field}, i.{field}) END"
        for field in ["sequence", *details]
    )
    with connection.cursor() as cursor:
        cursor.execute(
            f"CREATE TEMPORARY TABLE incoming AS SELECT id, sequence, {', '.join(details)} FROM {table} WITH NO DATA"
        )
        with cursor.copy("COPY incoming FROM STDIN") as copy:
            for pk, record in records.items():
                copy.write_row((pk, record.sequence or None, *(getattr(record, field) for field in details)))
        _log(
            collection,
            event,
            summary,
            f"jsonb_strip_nulls(jsonb_build_object({values}))",
            ", incoming i WHERE t.id = i.id",
        )
        if "well" in details:
            # Clones may swap wells, and the wells' unique index is checked row by row.
            cursor.execute(
                f"UPDATE {table} t SET well = '' FROM incoming i WHERE t.id = i.id AND t.well <> '' AND {moved}"
            )
        settings = "".join(f", {field} = i.{field}" for field in details)
        cursor.execute(
            f"UPDATE {table} t SET sequence = coalesce(i.sequence, t.sequence){settings} "
            "FROM incoming i WHERE t.id = i.id"
        )
        cursor.execute("DROP TABLE incoming")


def withdraw(collection: Collection, members: Iterable[int], event: Change, summary: str) -> None:
    if ids := list(members):
        _log(collection, event, summary, "'{}'", "WHERE t.id = ANY(%(ids)s::bigint[])", ids=ids)
        collection.members.filter(pk__in=event.parts.values("record")).update(withdrawn=True)


def _log(collection: Collection, event: Change, summary: str, values: str, rows: str, **more: list[int]) -> None:
    meta = collection.members.model._meta
    with connection.cursor() as cursor:
        cursor.execute(
            _LOG.format(table=meta.db_table, values=values, rows=rows),
            {"kind": meta.model_name, "summary": summary, "event": event.pk, **more},
        )
