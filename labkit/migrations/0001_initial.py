"""Takes over four tables that release 1.0 made in `sequences`."""

import django.db.models.deletion
import django.db.models.functions.datetime
from django.conf import settings
from django.db import migrations, models

MODELS = [
    migrations.CreateModel(
        name="Upload",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
        ],
        options={
            "default_permissions": [],
        },
    ),
    migrations.CreateModel(
        name="UploadChunk",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("data", models.BinaryField()),
            (
                "upload",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.CASCADE, related_name="chunks", to="labkit.upload"
                ),
            ),
        ],
        options={
            "default_permissions": [],
        },
    ),
    migrations.CreateModel(
        name="Worker",
        fields=[
            ("name", models.TextField(primary_key=True, serialize=False)),
            ("seen_at", models.DateTimeField()),
        ],
        options={
            "default_permissions": [],
        },
    ),
    migrations.CreateModel(
        name="Change",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now(), verbose_name="when")),
            ("kind", models.CharField(max_length=40)),
            ("record", models.BigIntegerField()),
            ("record_name", models.TextField()),
            ("parent_kind", models.CharField(blank=True, max_length=40)),
            ("parent", models.BigIntegerField(null=True)),
            ("summary", models.TextField(verbose_name="what")),
            ("values", models.JSONField(default=dict)),
            (
                "user",
                models.ForeignKey(
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to=settings.AUTH_USER_MODEL,
                    verbose_name="who",
                ),
            ),
        ],
        options={
            "ordering": ["-id"],
            "default_permissions": ["view"],
            "indexes": [
                models.Index(fields=["kind", "record"], name="changes_of_a_record"),
                models.Index(fields=["parent_kind", "parent"], name="changes_of_a_parent"),
            ],
        },
    ),
]


class Migration(migrations.Migration):
    dependencies = [
        ("sequences", "0003_hand_over_to_labkit"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]
    operations = [migrations.SeparateDatabaseAndState(state_operations=MODELS)]
