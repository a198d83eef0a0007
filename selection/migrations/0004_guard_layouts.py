"""Gives earlier adoptions the array identifier and date that they had, and makes the new records permanent."""

from django.db import migrations

# The first edit after an adoption has the value as adopted for its old one.
AS_ADOPTED = """
UPDATE selection_adoption a SET {field} = CASE WHEN edit IS NULL THEN now ELSE (edit ->> 0)::{type} END
FROM (
    SELECT a.id, e.{field} AS now, (
        SELECT c.values -> '{field}' FROM labkit_change c
        WHERE c.kind = 'experiment' AND c.record = e.id AND c.at > a.adopted_at AND c.values -> '{field}' IS NOT NULL
        ORDER BY c.id LIMIT 1
    ) AS edit
    FROM selection_adoption a JOIN selection_experiment e ON e.id = a.experiment_id
) found
WHERE found.id = a.id;
SET CONSTRAINTS ALL IMMEDIATE;
"""

GUARDS = """
CREATE TRIGGER as_adopted BEFORE UPDATE OF array_id, date ON selection_adoption
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('An adoption cannot be changed.');
CREATE TRIGGER permanent BEFORE UPDATE OR DELETE ON selection_withdrawal
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('A withdrawal cannot be changed.');
CREATE TRIGGER permanent BEFORE UPDATE OR DELETE ON selection_layoutrecord
    FOR EACH ROW EXECUTE FUNCTION clonetools_refuse('A recorded layout cannot be changed, only followed by another.');
"""

# Without its column for near matches, a snapshot needs something else to tell it from its twin.
UNDO = """
DROP TRIGGER as_adopted ON selection_adoption;
DROP TRIGGER permanent ON selection_withdrawal;
DROP TRIGGER permanent ON selection_layoutrecord;
ALTER TABLE selection_snapshot DISABLE TRIGGER permanent;
UPDATE selection_snapshot SET software_version = software_version || '+' || near WHERE near <> '';
SET CONSTRAINTS ALL IMMEDIATE;
ALTER TABLE selection_snapshot ENABLE TRIGGER permanent;
"""


class Migration(migrations.Migration):
    dependencies = [("selection", "0003_layouts_and_doubt"), ("sequences", "0004_refer_to_labkit")]
    operations = [
        migrations.RunSQL(
            [AS_ADOPTED.format(field="array_id", type="text"), AS_ADOPTED.format(field="date", type="date"), GUARDS],
            UNDO,
        )
    ]
