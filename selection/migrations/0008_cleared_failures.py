"""Lets a report that a control failed be cleared. Earlier withdrawals keep their reports, as they did before."""

from django.conf import settings
from django.db import migrations, models
from django.db.models.functions import Now

GUARD = """
CREATE TRIGGER permanent BEFORE UPDATE OR DELETE ON selection_clearedfailure
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('A correction cannot be changed.');
"""


class Migration(migrations.Migration):
    dependencies = [("selection", "0007_replicate_wells"), migrations.swappable_dependency(settings.AUTH_USER_MODEL)]
    operations = [
        migrations.AddField("withdrawal", "keep_failures", models.BooleanField(default=True), preserve_default=False),
        migrations.CreateModel(
            "ClearedFailure",
            [
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("run", models.ForeignKey("selection.run", models.PROTECT, related_name="cleared_failures")),
                ("clone", models.ForeignKey("sequences.clone", models.PROTECT, related_name="+")),
                ("cleared_by", models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")),
                ("cleared_at", models.DateTimeField(db_default=Now())),
                ("reason", models.TextField(max_length=10000)),
            ],
            options={
                "ordering": ["id"],
                "default_permissions": [],
                "constraints": [models.UniqueConstraint(fields=("run", "clone"), name="a_failure_is_cleared_once")],
            },
        ),
        migrations.RunSQL(GUARD, "DROP TRIGGER permanent ON selection_clearedfailure"),
    ]
