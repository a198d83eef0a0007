import django.db.models.deletion
import django.db.models.functions.datetime
from django.conf import settings
from django.db import migrations, models

import clonetools.contrib.probe_design.designer.request  # noqa: F401
from clonetools.contrib import probe_design as design


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("selection", "0004_guard_layouts"),
        ("sequences", "0008_choices_and_inserts"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Design",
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
                ("at_least", models.PositiveIntegerField(default=10)),
                ("near", models.CharField(blank=True, max_length=3)),
                ("library_revision", models.PositiveBigIntegerField(null=True)),
                ("probe_set_revision", models.PositiveBigIntegerField(null=True)),
                ("software_version", models.CharField(blank=True, max_length=40)),
                ("result", models.JSONField(null=True)),
                ("name", models.CharField(max_length=200, verbose_name="new probe set")),
                ("count", models.PositiveIntegerField(verbose_name="probes")),
                ("length", models.PositiveSmallIntegerField(default=10)),
                ("min_gc", models.FloatField(null=True)),
                ("max_gc", models.FloatField(null=True)),
                ("min_tm", models.FloatField(null=True)),
                ("max_tm", models.FloatField(null=True)),
                ("max_run", models.PositiveSmallIntegerField(null=True)),
                ("seed", models.PositiveBigIntegerField(default=design.designer.request.new_seed)),
                ("time_limit", models.FloatField(default=30.0)),
                ("old_probes", models.JSONField(default=list)),
                ("improve", models.BooleanField(default=False)),
                ("stop_requested", models.BooleanField(default=False)),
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
                    "keep",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="sequences.probeset",
                    ),
                ),
                (
                    "library",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="designs", to="sequences.library"
                    ),
                ),
                (
                    "probe_set",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="design",
                        to="sequences.probeset",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="designs",
                        to="selection.run",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "abstract": False,
                "default_permissions": ["view", "add"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("finished_at", None), ("status__in", ["queued", "running"])),
                            models.Q(
                                ("finished_at__isnull", False), ("status__in", ["succeeded", "failed", "cancelled"])
                            ),
                            _connector="OR",
                        ),
                        name="design_ends_with_a_time",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("result__isnull", False), ("status", "succeeded")),
                            models.Q(models.Q(("status", "succeeded"), _negated=True), ("result__isnull", True)),
                            _connector="OR",
                        ),
                        name="design_succeeds_with_a_result",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("improve", False), ("keep__isnull", False), _connector="OR"),
                        name="improving_takes_probes",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Score",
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
                ("at_least", models.PositiveIntegerField(default=10)),
                ("near", models.CharField(blank=True, max_length=3)),
                ("library_revision", models.PositiveBigIntegerField(null=True)),
                ("probe_set_revision", models.PositiveBigIntegerField(null=True)),
                ("software_version", models.CharField(blank=True, max_length=40)),
                ("result", models.JSONField(null=True)),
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
                        on_delete=django.db.models.deletion.CASCADE, related_name="scores", to="sequences.library"
                    ),
                ),
                (
                    "probe_set",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="scores", to="sequences.probeset"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "abstract": False,
                "default_permissions": ["view", "add"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("finished_at", None), ("status__in", ["queued", "running"])),
                            models.Q(
                                ("finished_at__isnull", False), ("status__in", ["succeeded", "failed", "cancelled"])
                            ),
                            _connector="OR",
                        ),
                        name="score_ends_with_a_time",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("result__isnull", False), ("status", "succeeded")),
                            models.Q(models.Q(("status", "succeeded"), _negated=True), ("result__isnull", True)),
                            _connector="OR",
                        ),
                        name="score_succeeds_with_a_result",
                    ),
                ],
            },
        ),
    ]
