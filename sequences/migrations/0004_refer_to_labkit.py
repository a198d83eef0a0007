"""The tables stay as they are; only Django's picture of them changes."""

from django.db import migrations, models

STATE = [
    *(
        migrations.AlterField(
            member,
            "source",
            models.ForeignKey(
                db_index=False,
                editable=False,
                null=True,
                on_delete=models.PROTECT,
                related_name="+",
                to="labkit.change",
            ),
        )
        for member in ("clone", "probe")
    ),
    migrations.AlterField(
        "import",
        "upload",
        models.ForeignKey(null=True, on_delete=models.SET_NULL, related_name="imports", to="labkit.upload"),
    ),
    *(migrations.DeleteModel(model) for model in ("change", "uploadchunk", "upload", "worker")),
]


class Migration(migrations.Migration):
    dependencies = [("sequences", "0003_hand_over_to_labkit"), ("labkit", "0001_initial")]
    operations = [migrations.SeparateDatabaseAndState(state_operations=STATE)]
