"""Gives labkit the tables of the history, the workers and the uploads, and the right to see the history."""

from django.db import migrations

MOVED = ("change", "upload", "uploadchunk", "worker")
RELABEL = "UPDATE django_content_type SET app_label = %s WHERE app_label = %s AND model = ANY(%s)"
# A task names its function's old place. Workers make new tasks for the jobs that wait.
DROP_TASKS = "DELETE FROM django_q_ormq"


class Migration(migrations.Migration):
    dependencies = [
        ("sequences", "0002_triggers"),
        ("contenttypes", "0002_remove_content_type_name"),
        ("django_q", "0007_ormq"),
    ]
    operations = [
        migrations.RenameIndex("change", new_name="changes_of_a_record", old_name="sequences_c_kind_f71056_idx"),
        migrations.RenameIndex("change", new_name="changes_of_a_parent", old_name="sequences_c_parent__ada49b_idx"),
        *(migrations.AlterModelTable(model, f"labkit_{model}") for model in MOVED),
        migrations.RunSQL(
            [(RELABEL, ["labkit", "sequences", list(MOVED)]), DROP_TASKS],
            [(RELABEL, ["sequences", "labkit", list(MOVED)]), DROP_TASKS],
        ),
    ]
