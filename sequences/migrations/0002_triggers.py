"""Rules that hold however the tables are written to."""

from django.db import migrations

FUNCTIONS = """
CREATE OR REPLACE FUNCTION clonetools_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE integrity_constraint_violation USING MESSAGE = TG_ARGV[0];
END $$;

-- Arguments: the collection's table, the member's column for it, and what each row adds to its size.
CREATE OR REPLACE FUNCTION clonetools_count_members() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        'UPDATE %I p SET size = size + c.members * %s, revision = revision + 1 '
        'FROM (SELECT %I AS id, count(*) AS members FROM changed GROUP BY 1) c WHERE p.id = c.id',
        TG_ARGV[0], TG_ARGV[2]::integer, TG_ARGV[1]);
    RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION clonetools_keep_counts() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.size := OLD.size;
    NEW.revision := OLD.revision;
    RETURN NEW;
END $$;

CREATE OR REPLACE FUNCTION clonetools_keep_former_sequence() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO sequences_formersequence (clone_id, last_revision, sequence)
    SELECT OLD.id, revision, OLD.sequence FROM sequences_library WHERE id = OLD.library_id FOR NO KEY UPDATE;
    RETURN NEW;
END $$;
"""

RECORDS = """
CREATE TRIGGER permanent BEFORE UPDATE OR DELETE ON sequences_change
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('The history cannot be changed.');
CREATE TRIGGER former_sequence BEFORE UPDATE ON sequences_clone
    FOR EACH ROW WHEN (OLD.sequence <> NEW.sequence) EXECUTE FUNCTION clonetools_keep_former_sequence();
"""

MEMBERS = """
CREATE TRIGGER count_added AFTER INSERT ON {members} REFERENCING NEW TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION clonetools_count_members('{collection}', '{column}', '1');
CREATE TRIGGER count_edited AFTER UPDATE ON {members} REFERENCING OLD TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION clonetools_count_members('{collection}', '{column}', '0');
CREATE TRIGGER count_deleted AFTER DELETE ON {members} REFERENCING OLD TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION clonetools_count_members('{collection}', '{column}', '-1');
CREATE TRIGGER stay BEFORE UPDATE ON {members}
    FOR EACH ROW WHEN (OLD.{column} <> NEW.{column}) EXECUTE FUNCTION clonetools_refuse('Members cannot be moved.');
-- Saving a stale instance must not put old counts back.
CREATE TRIGGER keep_counts BEFORE UPDATE ON {collection}
    FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION clonetools_keep_counts();
"""

UNDO = """
DROP FUNCTION clonetools_refuse, clonetools_count_members, clonetools_keep_counts, clonetools_keep_former_sequence CASCADE
"""


class Migration(migrations.Migration):
    dependencies = [("sequences", "0001_initial")]
    operations = [
        migrations.RunSQL(
            [
                FUNCTIONS,
                RECORDS,
                MEMBERS.format(members="sequences_clone", collection="sequences_library", column="library_id"),
                MEMBERS.format(members="sequences_probe", collection="sequences_probeset", column="probe_set_id"),
            ],
            UNDO,
        )
    ]
