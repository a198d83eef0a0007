"""Adds scans, spot maps, labels and withdrawals."""

import django.db.models.deletion
import django.db.models.functions.datetime
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fingerprints", "0002_triggers"),
        ("labkit", "0002_reasons_and_parts"),
        ("selection", "0006_require_position"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="analysis",
            name="adds_to_scans",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="analysis",
            name="corrected_controls",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="analysis",
            name="corrected_sequences",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="analysis",
            name="label",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AddField(
            model_name="analysis",
            name="of_earlier_scans",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="analysis",
            name="probe",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="analysis",
            name="wells",
            field=models.JSONField(null=True),
        ),
        migrations.CreateModel(
            name="Scan",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("probe", models.TextField()),
                ("names_in_files", models.JSONField(default=list)),
                ("source", models.TextField()),
                ("flag", models.TextField(blank=True)),
                ("reason", models.TextField(blank=True)),
                ("checked", models.BooleanField(default=False)),
                (
                    "analysis",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="new_scans",
                        to="fingerprints.analysis",
                    ),
                ),
                (
                    "experiment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="scans", to="selection.experiment"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.AddField(
            model_name="analysis",
            name="removed_scan",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="fingerprints.scan"
            ),
        ),
        migrations.AddField(
            model_name="analysis",
            name="restored_scan",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="fingerprints.scan"
            ),
        ),
        migrations.AddField(
            model_name="analysis",
            name="scans",
            field=models.ManyToManyField(related_name="analyses", to="fingerprints.scan"),
        ),
        migrations.CreateModel(
            name="SpotMap",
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
                ("dry_run", models.BooleanField(default=False)),
                ("report", models.JSONField(null=True)),
                ("file_name", models.TextField()),
                ("sha256", models.CharField(max_length=64)),
                ("size", models.PositiveBigIntegerField()),
                ("choices", models.JSONField(default=dict)),
                ("spots", models.JSONField(null=True)),
                ("in_use", models.BooleanField(default=False)),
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
                    "experiment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="spot_maps", to="selection.experiment"
                    ),
                ),
                (
                    "preview",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="confirmation",
                        to="fingerprints.spotmap",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="spot_maps", to="selection.run"
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="spot_maps", to="labkit.upload"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "abstract": False,
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.AddField(
            model_name="analysis",
            name="spot_map",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="analyses",
                to="fingerprints.spotmap",
            ),
        ),
        migrations.CreateModel(
            name="AnalysisWithdrawal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("withdrawn_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ("reason", models.TextField(max_length=10000)),
                (
                    "analysis",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="withdrawal",
                        to="fingerprints.analysis",
                    ),
                ),
                (
                    "withdrawn_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "default_permissions": [],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("reason", ""), _negated=True), name="a_withdrawn_analysis_says_why"
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="scan",
            constraint=models.UniqueConstraint(fields=("analysis", "probe"), name="one_scan_a_probe_and_upload"),
        ),
        migrations.AddConstraint(
            model_name="spotmap",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("finished_at", None), ("status__in", ["queued", "running"])),
                    models.Q(("finished_at__isnull", False), ("status__in", ["succeeded", "failed", "cancelled"])),
                    _connector="OR",
                ),
                name="spotmap_ends_with_a_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="spotmap",
            constraint=models.UniqueConstraint(
                condition=models.Q(("in_use", True)), fields=("experiment",), name="one_spot_map_in_use"
            ),
        ),
    ]
