"""Makes studies permanent, with their clusters, their analyses and their sample sheets."""

from django.db import migrations

GUARDS = """
CREATE TRIGGER ended BEFORE UPDATE ON fingerprints_study FOR EACH ROW WHEN (OLD.status NOT IN ('queued', 'running'))
    EXECUTE FUNCTION clonetools_refuse('What has ended cannot be edited.');
CREATE TRIGGER permanent BEFORE DELETE ON fingerprints_study
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('A study cannot be deleted.');
CREATE TRIGGER permanent BEFORE UPDATE OR DELETE ON fingerprints_studycluster
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('A study''s result cannot be changed.');
CREATE TRIGGER permanent BEFORE UPDATE OR DELETE ON fingerprints_study_analyses
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('A study''s analyses cannot be changed.');

CREATE OR REPLACE FUNCTION clonetools_is_sample_sheet(upload bigint) RETURNS boolean LANGUAGE sql AS $$
    SELECT EXISTS (SELECT FROM fingerprints_study WHERE upload_id = upload)
$$;
CREATE TRIGGER studied BEFORE UPDATE OR DELETE ON labkit_uploadchunk
    FOR EACH ROW WHEN (clonetools_is_sample_sheet(OLD.upload_id))
    EXECUTE FUNCTION clonetools_refuse('A study''s sample sheet cannot be changed.');
"""

UNDO = """
DROP FUNCTION clonetools_is_sample_sheet CASCADE;
DROP TRIGGER ended ON fingerprints_study;
DROP TRIGGER permanent ON fingerprints_study;
DROP TRIGGER permanent ON fingerprints_studycluster;
DROP TRIGGER permanent ON fingerprints_study_analyses;
"""


class Migration(migrations.Migration):
    dependencies = [("fingerprints", "0005_studies")]
    operations = [migrations.RunSQL([GUARDS], UNDO)]
