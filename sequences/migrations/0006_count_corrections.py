"""A size leaves out what was withdrawn, and a revision counts all that decides which clones are partial."""

from django.db import migrations

FUNCTIONS = """
-- Arguments: the collection's table, and the member's column for it.
CREATE OR REPLACE FUNCTION clonetools_count_edits() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        'UPDATE %1$I p SET size = size + c.gain, revision = revision + 1 FROM ('
        '  SELECT id, sum(gain) AS gain FROM ('
        '    SELECT %2$I AS id, withdrawn::integer AS gain FROM before'
        '    UNION ALL SELECT %2$I, -withdrawn::integer FROM after) edits GROUP BY 1) c '
        'WHERE p.id = c.id',
        TG_ARGV[0], TG_ARGV[1]);
    RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION clonetools_revise() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.revision := OLD.revision + 1;
    RETURN NEW;
END $$;

-- Triggers fire in the order of their names, so this one comes after keep_counts.
CREATE TRIGGER revise BEFORE UPDATE ON sequences_library FOR EACH ROW
    WHEN ((OLD.insert_length, OLD.complete) IS DISTINCT FROM (NEW.insert_length, NEW.complete))
    EXECUTE FUNCTION clonetools_revise();
"""

COUNT = """
CREATE OR REPLACE FUNCTION clonetools_count_members() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        'UPDATE %I p SET size = size + c.members * %s, revision = revision + 1 '
        'FROM (SELECT %I AS id, count(*) {which} AS members FROM changed GROUP BY 1) c WHERE p.id = c.id',
        TG_ARGV[0], TG_ARGV[2]::integer, TG_ARGV[1]);
    RETURN NULL;
END $$;
"""

MEMBERS = """
DROP TRIGGER count_edited ON {0};
CREATE TRIGGER count_edited AFTER UPDATE ON {0} REFERENCING OLD TABLE AS before NEW TABLE AS after
    FOR EACH STATEMENT EXECUTE FUNCTION clonetools_count_edits('{1}', '{2}');
"""
FORMER_MEMBERS = """
CREATE TRIGGER count_edited AFTER UPDATE ON {0} REFERENCING OLD TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION clonetools_count_members('{1}', '{2}', '0');
"""
TABLES = [
    ("sequences_clone", "sequences_library", "library_id"),
    ("sequences_probe", "sequences_probeset", "probe_set_id"),
]


class Migration(migrations.Migration):
    dependencies = [("sequences", "0005_partial_reads_and_corrections")]
    operations = [
        migrations.RunSQL(
            [FUNCTIONS, COUNT.format(which="FILTER (WHERE NOT withdrawn)"), *(MEMBERS.format(*t) for t in TABLES)],
            [
                "DROP FUNCTION clonetools_count_edits, clonetools_revise CASCADE",
                COUNT.format(which=""),
                *(FORMER_MEMBERS.format(*t) for t in TABLES),
            ],
        )
    ]
