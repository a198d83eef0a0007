"""Makes designs permanent, and keeps designs and scores as they ended."""

from django.db import migrations

TRIGGERS = """
-- Deleting a designed probe set empties the design's reference to it, and changes nothing else.
CREATE TRIGGER ended BEFORE UPDATE ON design_design FOR EACH ROW
    WHEN (OLD.status NOT IN ('queued', 'running') AND to_jsonb(NEW) <> to_jsonb(OLD) || '{"probe_set_id": null}')
    EXECUTE FUNCTION clonetools_refuse('What has ended cannot be edited.');
CREATE TRIGGER permanent BEFORE DELETE ON design_design
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('Designs cannot be deleted.');
CREATE TRIGGER ended BEFORE UPDATE ON design_score FOR EACH ROW WHEN (OLD.status NOT IN ('queued', 'running'))
    EXECUTE FUNCTION clonetools_refuse('What has ended cannot be edited.');
"""

UNDO = """
DROP TRIGGER ended ON design_design;
DROP TRIGGER permanent ON design_design;
DROP TRIGGER ended ON design_score;
"""


class Migration(migrations.Migration):
    dependencies = [("design", "0001_initial")]
    operations = [migrations.RunSQL([TRIGGERS], UNDO)]
