"""What nothing uses can be deleted, and what is archived cannot be changed."""

from django.db import migrations

# An edit of a member raises the revision, so this refuses those too. By its name, it fires after keep_counts.
GUARD = """
CREATE TRIGGER stay_archived BEFORE UPDATE ON {0} FOR EACH ROW
    WHEN (OLD.archived AND NEW.archived AND OLD.* IS DISTINCT FROM NEW.*)
    EXECUTE FUNCTION clonetools_refuse('What is archived cannot be changed.');
"""


class Migration(migrations.Migration):
    dependencies = [
        ("sequences", "0006_count_corrections"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="library",
            options={
                "default_permissions": ["view", "add", "change", "delete"],
                "ordering": ["-id"],
                "permissions": [("archive_library", "Can archive library")],
                "verbose_name_plural": "libraries",
            },
        ),
        migrations.AlterModelOptions(
            name="probeset",
            options={
                "default_permissions": ["view", "add", "change", "delete"],
                "ordering": ["-id"],
                "permissions": [("archive_probeset", "Can archive probe set")],
            },
        ),
        *(
            migrations.RunSQL(GUARD.format(table), f"DROP TRIGGER stay_archived ON {table}")
            for table in ("sequences_library", "sequences_probeset")
        ),
    ]
