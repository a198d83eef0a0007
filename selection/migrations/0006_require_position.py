from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("selection", "0005_recorded_files")]
    operations = [
        migrations.AddField("run", "require_position", models.BooleanField(default=False)),
        migrations.AddField("sizeplan", "require_position", models.BooleanField(default=False)),
    ]
