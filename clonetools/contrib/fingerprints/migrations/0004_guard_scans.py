"""Gives stored analyses their scans, makes scans and spot maps permanent, and lets an analysis's label change."""

from typing import Any

from django.db import migrations

GUARDS = """
DROP TRIGGER ended ON fingerprints_analysis;
CREATE TRIGGER ended BEFORE UPDATE ON fingerprints_analysis FOR EACH ROW
    WHEN (OLD.status NOT IN ('queued', 'running') AND to_jsonb(OLD) - 'label' <> to_jsonb(NEW) - 'label')
    EXECUTE FUNCTION clonetools_refuse('What has ended cannot be edited.');
CREATE TRIGGER ended BEFORE UPDATE ON fingerprints_spotmap FOR EACH ROW
    WHEN (OLD.status NOT IN ('queued', 'running') AND to_jsonb(OLD) - 'in_use' <> to_jsonb(NEW) - 'in_use')
    EXECUTE FUNCTION clonetools_refuse('What has ended cannot be edited.');
CREATE TRIGGER permanent BEFORE DELETE ON fingerprints_spotmap FOR EACH ROW WHEN (NOT OLD.dry_run)
    EXECUTE FUNCTION clonetools_refuse('A spot map cannot be deleted.');
CREATE TRIGGER permanent BEFORE UPDATE OR DELETE ON fingerprints_scan
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('A scan cannot be changed.');
CREATE TRIGGER permanent BEFORE UPDATE OR DELETE ON fingerprints_analysis_scans
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('An analysis''s scans cannot be changed.');
CREATE TRIGGER permanent BEFORE UPDATE OR DELETE ON fingerprints_analysiswithdrawal
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('A withdrawal cannot be changed.');

CREATE OR REPLACE FUNCTION clonetools_is_spot_map(upload bigint) RETURNS boolean LANGUAGE sql AS $$
    SELECT EXISTS (SELECT FROM fingerprints_spotmap WHERE upload_id = upload AND NOT dry_run)
$$;
CREATE TRIGGER mapped BEFORE UPDATE OR DELETE ON labkit_uploadchunk
    FOR EACH ROW WHEN (clonetools_is_spot_map(OLD.upload_id))
    EXECUTE FUNCTION clonetools_refuse('A spot map''s file cannot be changed.');
"""

UNDO = """
DROP FUNCTION clonetools_is_spot_map CASCADE;
DROP TRIGGER ended ON fingerprints_spotmap;
DROP TRIGGER permanent ON fingerprints_spotmap;
DROP TRIGGER permanent ON fingerprints_scan;
DROP TRIGGER permanent ON fingerprints_analysis_scans;
DROP TRIGGER permanent ON fingerprints_analysiswithdrawal;
DROP TRIGGER ended ON fingerprints_analysis;
CREATE TRIGGER ended BEFORE UPDATE ON fingerprints_analysis FOR EACH ROW WHEN (OLD.status NOT IN ('queued', 'running'))
    EXECUTE FUNCTION clonetools_refuse('What has ended cannot be edited.');
"""


def record_scans(apps: Any, schema_editor: Any) -> None:
    """Each probe in an analysis's files is a scan. A repeat has the scans of the analysis that it repeats."""
    scan_model, analyses = apps.get_model("fingerprints", "Scan"), apps.get_model("fingerprints", "Analysis").objects
    scans: dict[int, list[Any]] = {}
    finished = analyses.filter(status="succeeded", dry_run=False, scans=None).defer("fingerprints", "clusters")
    for analysis in finished.order_by("id").iterator(chunk_size=20):
        if analysis.repeat_of_id in scans:
            scans[analysis.pk] = scans[analysis.repeat_of_id]
        else:
            results = {row["name"].casefold(): row for row in analysis.calls["probe_results"]}
            files = list(analysis.files.values_list("name", flat=True))
            scans[analysis.pk] = []
            for probe in {name.casefold(): name for name in analysis.report["probes"]}.values():
                result = results.get(probe.casefold(), {})
                scan = scan_model.objects.create(
                    experiment_id=analysis.experiment_id,
                    analysis=analysis,
                    probe=result.get("name", probe),
                    source=files[0] if len(files) == 1 else f"one of {len(files)} files",
                    checked=bool(result),
                    flag=result.get("flag", ""),
                    reason=result.get("reason", ""),
                )
                scans[analysis.pk].append(scan.pk)
        analysis.scans.add(*scans[analysis.pk])
    schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")


class Migration(migrations.Migration):
    dependencies = [("fingerprints", "0003_scans_and_spot_maps")]
    operations = [migrations.RunPython(record_scans, migrations.RunPython.noop), migrations.RunSQL([GUARDS], UNDO)]
