import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("labkit", "0002_reasons_and_parts"),
        ("sequences", "0008_choices_and_inserts"),
    ]

    operations = [
        migrations.AddField(
            model_name="import",
            name="undo_report",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="import",
            name="undone",
            field=models.OneToOneField(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="labkit.change"
            ),
        ),
        migrations.CreateModel(
            name="Claim",
            fields=[
                (
                    "job",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="sequences.import",
                    ),
                ),
                ("members", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                (
                    "event",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="labkit.change"
                    ),
                ),
            ],
            options={
                "default_permissions": [],
            },
        ),
    ]
