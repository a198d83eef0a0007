import django.contrib.postgres.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("selection", "0008_cleared_failures"),
    ]

    operations = [
        migrations.AddField(
            model_name="snapshot",
            name="reference",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="snapshot",
            name="regions",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.TextField(), db_default=[], default=list, size=None
            ),
        ),
        migrations.AddField(
            model_name="snapshot",
            name="unread",
            field=models.BinaryField(null=True),
        ),
    ]
