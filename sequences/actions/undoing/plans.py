"""Works out what undoing an import would do.

An import has a claim on each member that its file named. A member that a later import of the same kind
has named too is left to that one, and is taken back only when that one is undone as well.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from labkit.exceptions import RefusedError
from labkit.models import Change
from labkit.wording import count, listing
from sequences.actions import storage
from sequences.actions.undoing.legacy import Unrecorded, Values
from sequences.merge import Stored, digest
from sequences.models import Claim, Collection, Import, Library
from sequences.readers import Record

# What goes back together or not at all.
_UNITS = [("sequence",), ("description",), ("plate", "well"), ("complete",)]


@dataclass(frozen=True)
class Outcome:
    withdrawn: int
    restored: int
    # Whatever is not simply as it was before the import, in words.
    notes: list[str]


@dataclass
class Plan:
    stored: dict[int, Stored]
    withdrawn: set[int] = field(default_factory=set)
    # By id, as they were. An empty sequence stands for the stored one.
    restored: dict[int, Record] = field(default_factory=dict)
    # Those with a value that is no longer the one that the import gave them.
    edited: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    # With only the members that are left to later imports.
    claims: list[Claim] = field(default_factory=list)

    @property
    def outcome(self) -> Outcome:
        return Outcome(len(self.withdrawn), len(self.restored), self.notes)

    def names(self, members: set[int]) -> str:
        return listing(self.stored[pk].name for pk in sorted(members))


def plan(job: Import, collection: Collection) -> Plan:
    """Return which members undoing an import would withdraw, and which it would change back."""
    made = Plan({old.id: old for old in storage.load(collection).values()})
    sources: dict[int, int | None] = dict(collection.members.values_list("id", "source"))
    unrecorded = Unrecorded(collection)
    later: dict[int, int] = {}
    imports = collection.imports.filter(kind=job.kind, dry_run=False, status=Import.Status.SUCCEEDED)
    for each in imports.order_by("-finished_at", "-id").defer("report"):
        claim = Claim.objects.filter(job=each).first() or unrecorded.claim(each, sources)
        if each != job and not each.undone_id:
            later = dict.fromkeys(claim.members, each.pk) | later
            continue
        members = set(claim.members) & made.stored.keys()
        if claim.event and members:
            added = {pk for pk in members if sources[pk] == claim.event_id}
            changed = unrecorded.values(each) | dict(claim.event.parts.values_list("record", "values"))
            made.withdrawn |= added - later.keys()
            for pk in (members & changed.keys()) - later.keys():
                _restore(made, made.stored[pk], changed[pk])
            if each == job and (left := (added | members & changed.keys()) & later.keys()):
                others = listing(f"import {pk}" for pk in sorted({later[pk] for pk in left}))
                made.notes.append(f"A later file has {made.names(left)} too. That stays until you also undo {others}.")
        claim.members = sorted(members & later.keys())
        made.claims.append(claim)
    made.restored = {pk: record for pk, record in made.restored.items() if pk not in made.withdrawn}
    _check_wells(made)
    made.notes += [*unrecorded.doubts(job), *_consequences(made, collection)]
    return made


def _restore(made: Plan, old: Stored, values: Values) -> None:
    record = made.restored.get(old.id) or old.as_record()
    for unit in (unit for unit in _UNITS if unit[0] in values):
        if all(_still(record, old, name, values[name][1]) for name in unit):
            made.restored[old.id] = record = replace(record, **{name: values[name][0] for name in unit})
        else:
            made.edited.add(old.id)


def _still(record: Record, old: Stored, name: str, value: Any) -> bool:
    if name == "sequence" and not record.sequence:
        return old.digest == digest(value)
    return bool(getattr(record, name) == value)


def _check_wells(made: Plan) -> None:
    """Refuse a plan that would move a clone back to a well that another now holds."""
    staying = (old for pk, old in made.stored.items() if pk not in made.restored and pk not in made.withdrawn)
    taken = {(old.plate, old.well): old.name for old in staying}
    clashes = [
        f"{record.name} to {f'{record.plate} {record.well}'.strip()}, which now holds {other}"
        for record in made.restored.values()
        if record.well and (other := taken.setdefault((record.plate, record.well), record.name)) != record.name
    ]
    if clashes:
        raise RefusedError(f"Undoing it would move {listing(clashes, 5)}. Move what is in the way first.")


def _consequences(made: Plan, collection: Collection) -> Iterator[str]:
    """Yield notes on the later edits and the runs that undoing touches."""
    if edited := made.edited - made.withdrawn:
        yield f"What was changed again after the import stays as it is now: {made.names(edited)}."
    by_hand = Change.objects.filter(parent_kind=collection._meta.model_name, parent=collection.pk, part_of=None)
    if edited := made.withdrawn.intersection(by_hand.values_list("record", flat=True)):
        yield f"Withdrawn although edited since: {made.names(edited)}."
    if isinstance(collection, Library):
        # Reached through the relation, since this app does not import `selection`.
        chosen = collection.members.filter(controls__isnull=False).values_list("id", flat=True)
        if controls := {*made.withdrawn, *(pk for pk, r in made.restored.items() if r.sequence)} & set(chosen):
            built = collection.experiments.filter(
                adoptions__is_current=True, adoptions__run__controls__clone__in=controls
            ).distinct()
            arrays = listing(f"“{experiment}”" for experiment in built)
            where = f"Check the arrays of {arrays}." if arrays else "None of those clones is on an array now."
            yield f"Runs have chosen {made.names(controls)}, and stay as they are. {where}"
    if made.withdrawn and len(made.withdrawn) == len(made.stored):
        yield f"None of the {count(len(made.stored), collection.NOUN)} of “{collection}” is left."
