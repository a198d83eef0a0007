from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("sequences", "0007_archive_and_delete"),
    ]

    operations = [
        migrations.AddField(
            model_name="import",
            name="choices",
            field=models.JSONField(db_default={}, default=dict),
        ),
        migrations.AddField(
            model_name="import",
            name="complete",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="import",
            name="insert_length",
            field=models.PositiveIntegerField(null=True),
        ),
    ]
