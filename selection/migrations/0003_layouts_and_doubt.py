import django.contrib.postgres.fields
import django.db.models.deletion
import django.db.models.functions.datetime
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("selection", "0002_triggers"),
        ("sequences", "0006_count_corrections"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="LayoutRecord",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("destination", models.CharField(max_length=200)),
                ("plate", models.PositiveSmallIntegerField()),
                ("first_well", models.CharField(max_length=3)),
                ("fill", models.CharField(max_length=7)),
                ("wells", models.JSONField(default=list)),
                ("given_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ("reason", models.TextField(blank=True, max_length=10000)),
            ],
            options={
                "ordering": ["-id"],
                "default_permissions": [],
            },
        ),
        migrations.CreateModel(
            name="Withdrawal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("withdrawn_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ("reason", models.TextField(max_length=10000)),
            ],
            options={
                "default_permissions": [],
            },
        ),
        migrations.AlterModelOptions(
            name="experiment",
            options={"ordering": ["-id"], "permissions": [("archive_experiment", "Can archive experiment")]},
        ),
        migrations.RemoveConstraint(
            model_name="snapshot",
            name="one_snapshot_a_state",
        ),
        migrations.AddField(
            model_name="adoption",
            name="array_id",
            field=models.CharField(blank=True, default="", max_length=200, verbose_name="array identifier"),
        ),
        migrations.AddField(
            model_name="adoption",
            name="date",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="experiment",
            name="archived",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="It keeps its history, but takes no new runs, adoptions or edits.",
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="date",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="run",
            name="failed",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.TextField(), blank=True, default=list, size=None
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="free_choice",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="run",
            name="inserts",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="run",
            name="near",
            field=models.CharField(blank=True, default="", max_length=3),
        ),
        migrations.AddField(
            model_name="run",
            name="reason",
            field=models.TextField(blank=True, default=""),
        ),
        migrations.AddField(
            model_name="run",
            name="reuses",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="selection.run"
            ),
        ),
        migrations.AddField(
            model_name="sizeplan",
            name="inserts",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="sizeplan",
            name="near",
            field=models.CharField(blank=True, default="", max_length=3),
        ),
        migrations.AddField(
            model_name="snapshot",
            name="inserts",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="snapshot",
            name="near",
            field=models.CharField(blank=True, default="", max_length=3),
        ),
        migrations.AddField(
            model_name="snapshot",
            name="near_any",
            field=models.BinaryField(null=True),
        ),
        migrations.AddField(
            model_name="snapshot",
            name="near_end",
            field=models.BinaryField(null=True),
        ),
        migrations.AddField(
            model_name="snapshot",
            name="partial",
            field=models.BinaryField(null=True),
        ),
        migrations.AddField(
            model_name="snapshot",
            name="placed",
            field=models.BinaryField(null=True),
        ),
        migrations.AlterField(
            model_name="run",
            name="algorithm",
            field=models.CharField(default="reliable", max_length=20),
        ),
        migrations.AddConstraint(
            model_name="snapshot",
            constraint=models.UniqueConstraint(
                fields=("library", "probe_set", "library_revision", "probe_set_revision", "software_version", "near"),
                name="one_snapshot_a_state",
            ),
        ),
        migrations.AddField(
            model_name="layoutrecord",
            name="adoption",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="layouts", to="selection.adoption"
            ),
        ),
        migrations.AddField(
            model_name="layoutrecord",
            name="given_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="layoutrecord",
            name="run",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="layouts", to="selection.run"
            ),
        ),
        migrations.AddField(
            model_name="withdrawal",
            name="adoption",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="withdrawal", to="selection.adoption"
            ),
        ),
        migrations.AddField(
            model_name="withdrawal",
            name="withdrawn_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddConstraint(
            model_name="layoutrecord",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("fill__in", ["rows", "columns"]),
                    ("first_well__regex", "^[A-P][0-2][0-9]$"),
                    ("plate__in", [96, 384]),
                    models.Q(("destination", ""), _negated=True),
                ),
                name="a_layout_fits_a_plate",
            ),
        ),
        migrations.AddConstraint(
            model_name="withdrawal",
            constraint=models.CheckConstraint(
                condition=models.Q(("reason", ""), _negated=True), name="a_withdrawal_says_why"
            ),
        ),
    ]
