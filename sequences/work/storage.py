"""Reads and writes a collection's members in bulk. COPY is several times as fast as INSERT."""

from django.db import connection
from django.db.models import Func, TextField

from labkit.models import Change
from labkit.progress import Progress
from sequences.models import Clone, Collection, Library, Member, Probe
from sequences.work.merge import Merge, Stored


def _model(collection: Collection) -> tuple[type[Member], list[str]]:
    return (Clone, ["plate", "well"]) if isinstance(collection, Library) else (Probe, [])


def load(collection: Collection) -> dict[str, Stored]:
    model, position = _model(collection)
    digest = Func("sequence", template="encode(sha256(%(expressions)s::bytea), 'hex')", output_field=TextField())
    rows = model._default_manager.filter(**{model.PARENT: collection}).values_list(
        "id", "name", digest, "description", *position
    )
    return {row[1]: Stored(*row) for row in rows.iterator()}


def store(collection: Collection, merge: Merge, source: Change, progress: Progress) -> None:
    model, position = _model(collection)
    table, stage = model._meta.db_table, f"Storing {collection.NOUN}s"
    progress(stage, 0)
    with connection.cursor() as cursor:
        if merge.updated:
            cursor.execute(
                "CREATE TEMPORARY TABLE incoming (id bigint, sequence text, description text, plate text, well text)"
            )
            with cursor.copy("COPY incoming FROM STDIN") as copy:
                for pk, record in merge.updated.items():
                    copy.write_row((pk, record.sequence or None, record.description, record.plate, record.well))
            if position:
                # Clones may swap wells, and the wells' unique index is checked row by row.
                cursor.execute(f"UPDATE {table} t SET well = '' FROM incoming i WHERE t.id = i.id AND t.well <> ''")
            values = "".join(f", {field} = i.{field}" for field in ["description", *position])
            cursor.execute(
                f"UPDATE {table} t SET sequence = coalesce(i.sequence, t.sequence){values} FROM incoming i "
                "WHERE t.id = i.id"
            )
            cursor.execute("DROP TABLE incoming")
        fields = ["name", "sequence", "description", *position, *["unavailable_reason"] * bool(position)]
        with cursor.copy(f"COPY {table} ({model.PARENT}_id, source_id, {', '.join(fields)}) FROM STDIN") as copy:
            for done, record in enumerate(merge.new):
                copy.write_row((collection.pk, source.pk, *(getattr(record, field) for field in fields)))
                if done % 1000 == 0:
                    progress(stage, done / len(merge.new))
        if len(merge.new) > 10_000:
            # Until autovacuum comes by, the planner would take a large library for an empty one.
            cursor.execute(f"ANALYZE {table}")
