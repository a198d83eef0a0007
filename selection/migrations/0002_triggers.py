"""Makes runs permanent, with all that they refer to."""

from django.db import migrations

JOB = """
CREATE TRIGGER ended BEFORE UPDATE ON {table} FOR EACH ROW WHEN (OLD.status NOT IN ('queued', 'running'))
    EXECUTE FUNCTION clonetools_refuse('What has ended cannot be edited.');
CREATE TRIGGER permanent BEFORE DELETE ON {table}
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('Runs and size plans cannot be deleted.');
"""

RECORDS = """
CREATE TRIGGER permanent BEFORE UPDATE OR DELETE ON selection_control
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('A run''s controls cannot be changed.');
CREATE TRIGGER permanent BEFORE UPDATE ON selection_snapshot
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('A run''s inputs cannot be changed.');
CREATE TRIGGER permanent BEFORE UPDATE OF experiment_id, run_id, adopted_by_id, adopted_at, reason OR DELETE ON selection_adoption
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('An adoption cannot be changed.');

-- Arguments: the collection's table, and the column for it.
CREATE OR REPLACE FUNCTION clonetools_keep_used_members() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    used boolean;
BEGIN
    -- The lock makes a run that is being queued wait, so that it never sees the deleted rows.
    EXECUTE format('SELECT FROM %I WHERE id IN (SELECT %I FROM deleted) FOR UPDATE', TG_ARGV[0], TG_ARGV[1]);
    EXECUTE format('SELECT EXISTS (SELECT FROM selection_run JOIN deleted USING (%I))', TG_ARGV[1]) INTO used;
    IF used THEN
        RAISE integrity_constraint_violation USING MESSAGE = 'What a run has used cannot be deleted.';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER keep_used AFTER DELETE ON sequences_clone REFERENCING OLD TABLE AS deleted
    FOR EACH STATEMENT EXECUTE FUNCTION clonetools_keep_used_members('sequences_library', 'library_id');
CREATE TRIGGER keep_used AFTER DELETE ON sequences_probe REFERENCING OLD TABLE AS deleted
    FOR EACH STATEMENT EXECUTE FUNCTION clonetools_keep_used_members('sequences_probeset', 'probe_set_id');
"""

UNDO = """
DROP FUNCTION clonetools_keep_used_members CASCADE;
DROP TRIGGER ended ON selection_run;
DROP TRIGGER ended ON selection_sizeplan;
DROP TRIGGER permanent ON selection_run;
DROP TRIGGER permanent ON selection_sizeplan;
DROP TRIGGER permanent ON selection_control;
DROP TRIGGER permanent ON selection_snapshot;
DROP TRIGGER permanent ON selection_adoption;
"""


class Migration(migrations.Migration):
    dependencies = [("selection", "0001_initial"), ("sequences", "0002_triggers")]
    operations = [
        migrations.RunSQL([JOB.format(table="selection_run"), JOB.format(table="selection_sizeplan"), RECORDS], UNDO)
    ]
