from django.db import migrations


class Migration(migrations.Migration):
    """Renames the model, and leaves its table as it is."""

    dependencies = [("clonetools", "0002_answer")]

    operations = [
        migrations.AlterModelTable(name="answer", table="clonetools_answer"),
        migrations.RenameModel(old_name="Answer", new_name="IdempotentResponse"),
    ]
