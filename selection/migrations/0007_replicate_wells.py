from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("selection", "0006_require_position")]
    operations = [
        migrations.AddField("layoutrecord", "replicates", models.PositiveSmallIntegerField(default=1)),
        migrations.AddField("layoutrecord", "replicate_wells", models.JSONField(default=list)),
    ]
