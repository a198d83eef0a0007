from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("labkit", "0002_reasons_and_parts"),
        ("sequences", "0010_clone_assemblies"),
    ]

    operations = [
        migrations.AddField(
            model_name="probe",
            name="reference",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="It binds every clone, as EUB338 or a vector primer does, and shows how much DNA each spot has. New runs do not balance it, and choose only controls that bind it. A probe set can have one.",
                verbose_name="this is the reference probe",
            ),
        ),
        migrations.AddConstraint(
            model_name="probe",
            constraint=models.UniqueConstraint(
                condition=models.Q(("reference", True), ("withdrawn", False)),
                fields=("probe_set",),
                name="one_reference_a_set",
            ),
        ),
    ]
