"""Makes analyses permanent, with their files. A preview can be dropped."""

from django.db import migrations

GUARDS = """
CREATE TRIGGER ended BEFORE UPDATE ON fingerprints_analysis FOR EACH ROW WHEN (OLD.status NOT IN ('queued', 'running'))
    EXECUTE FUNCTION clonetools_refuse('What has ended cannot be edited.');
CREATE TRIGGER permanent BEFORE DELETE ON fingerprints_analysis FOR EACH ROW WHEN (NOT OLD.dry_run)
    EXECUTE FUNCTION clonetools_refuse('An analysis cannot be deleted.');
CREATE TRIGGER permanent BEFORE UPDATE OR DELETE ON fingerprints_behaviour
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('An analysis''s result cannot be changed.');

CREATE OR REPLACE FUNCTION clonetools_is_analysed(upload bigint, analysis bigint) RETURNS boolean LANGUAGE sql AS $$
    SELECT EXISTS (
        SELECT FROM fingerprints_signalfile f JOIN fingerprints_analysis a ON a.id = f.analysis_id
        WHERE f.upload_id = upload AND a.id = coalesce(analysis, a.id) AND NOT a.dry_run
    )
$$;
CREATE TRIGGER permanent BEFORE UPDATE OR DELETE ON fingerprints_signalfile
    FOR EACH ROW WHEN (clonetools_is_analysed(OLD.upload_id, OLD.analysis_id))
    EXECUTE FUNCTION clonetools_refuse('An analysis''s files cannot be changed.');
CREATE TRIGGER analysed BEFORE UPDATE OR DELETE ON labkit_uploadchunk
    FOR EACH ROW WHEN (clonetools_is_analysed(OLD.upload_id, NULL))
    EXECUTE FUNCTION clonetools_refuse('An analysis''s files cannot be changed.');
"""

UNDO = """
DROP FUNCTION clonetools_is_analysed CASCADE;
DROP TRIGGER ended ON fingerprints_analysis;
DROP TRIGGER permanent ON fingerprints_analysis;
DROP TRIGGER permanent ON fingerprints_behaviour;
"""


class Migration(migrations.Migration):
    dependencies = [("fingerprints", "0001_initial")]
    operations = [migrations.RunSQL([GUARDS], UNDO)]
