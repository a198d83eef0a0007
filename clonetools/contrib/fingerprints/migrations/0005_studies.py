"""Adds studies and their clusters."""

import django.db.models.deletion
import django.db.models.functions.datetime
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fingerprints", "0004_guard_scans"),
        ("labkit", "0002_reasons_and_parts"),
        ("sequences", "0010_clone_assemblies"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Study",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("succeeded", "Succeeded"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("stage", models.TextField(blank=True)),
                ("progress", models.FloatField(default=0)),
                ("error", models.TextField(blank=True)),
                (
                    "created_at",
                    models.DateTimeField(
                        db_default=django.db.models.functions.datetime.Now(), verbose_name="requested"
                    ),
                ),
                ("started_at", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(null=True)),
                ("worker", models.TextField(blank=True)),
                ("heartbeat_at", models.DateTimeField(null=True)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("crashes", models.PositiveSmallIntegerField(default=0)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("simulated", models.BooleanField(default=False)),
                ("file_name", models.TextField()),
                ("sha256", models.CharField(max_length=64)),
                ("choices", models.JSONField(default=dict)),
                ("library_revision", models.PositiveBigIntegerField(null=True)),
                ("software_version", models.CharField(blank=True, max_length=40)),
                ("report", models.JSONField(null=True)),
                ("summary", models.JSONField(null=True)),
                ("clones", models.JSONField(null=True)),
                ("sequences", models.JSONField(null=True)),
                ("analyses", models.ManyToManyField(related_name="studies", to="fingerprints.analysis")),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="started by",
                    ),
                ),
                (
                    "library",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="sequences.library"
                    ),
                ),
                (
                    "repeat_of",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fingerprints.study",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="studies", to="labkit.upload"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "studies",
                "ordering": ["-id"],
                "abstract": False,
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="StudyCluster",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("size", models.PositiveIntegerField()),
                ("fingerprint", models.TextField()),
                ("clones", models.JSONField()),
                ("ambiguous", models.JSONField()),
                ("sequenced", models.JSONField()),
                ("to_sequence", models.TextField(blank=True)),
                ("nearest", models.JSONField()),
                ("ties", models.PositiveIntegerField()),
                ("distance", models.PositiveIntegerField(null=True)),
                ("description", models.TextField(blank=True)),
                ("label", models.TextField(null=True)),
                ("counts", models.JSONField()),
                ("shares", models.JSONField()),
                ("difference", models.FloatField(null=True)),
                (
                    "study",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="clusters",
                        to="fingerprints.study",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
                "default_permissions": [],
            },
        ),
        migrations.AddConstraint(
            model_name="study",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("finished_at", None), ("status__in", ["queued", "running"])),
                    models.Q(("finished_at__isnull", False), ("status__in", ["succeeded", "failed", "cancelled"])),
                    _connector="OR",
                ),
                name="study_ends_with_a_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="study",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("clones__isnull", False),
                        ("sequences__isnull", False),
                        ("status", "succeeded"),
                        ("summary__isnull", False),
                    ),
                    models.Q(models.Q(("status", "succeeded"), _negated=True), ("summary__isnull", True)),
                    _connector="OR",
                ),
                name="study_succeeds_with_a_result",
            ),
        ),
        migrations.AddConstraint(
            model_name="studycluster",
            constraint=models.UniqueConstraint(fields=("study", "number"), name="one_cluster_a_number"),
        ),
    ]
