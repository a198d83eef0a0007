import random

import pytest
from django.db import IntegrityError

from sequences.models import Clone, Library
from tests import lab


def counts(library):
    return Library.objects.values_list("size", "revision").get(pk=library.pk)


def test_a_withdrawn_clone_frees_its_name_and_stays_with_its_runs(run):
    control, (size, revision) = run.controls.first(), counts(run.library)
    Clone.objects.filter(pk=control.clone_id).update(withdrawn=True)
    assert counts(run.library) == (size - 1, revision + 1)
    assert (run.library.clones.count(), control.clone.name) == (7, control.name)
    Clone.objects.create(library=run.library, name=control.name, sequence="ACGT")
    assert counts(run.library)[0] == size


@pytest.mark.parametrize("values", [{"insert_length": 1500}, {"complete": True}])
def test_what_decides_which_clones_are_partial_is_a_new_revision(manager, experiment, values):
    library, before = experiment.library, counts(experiment.library)[1]
    lab.edit(manager, library, name="Renamed")
    lab.edit(manager, library, **values)
    assert counts(library)[1] == before + 1


def test_partial_reads_follow_what_was_stated(manager, experiment):
    library = experiment.library
    lab.edit(manager, library, insert_length=1500)
    lab.edit(manager, library.clones.first(), complete=True)
    assert library.inserts().partial.tolist() == [False] + [True] * 7
    lab.edit(manager, library, complete=True)
    assert not library.inserts().partial.any()


def test_the_longest_name_fits_and_is_unique(experiment):
    name = "".join(map(chr, random.Random(1).sample(range(0x20000, 0x2A000), 1000)))
    Clone.objects.create(library=experiment.library, name=name, sequence="ACGT")
    with pytest.raises(IntegrityError, match="one_clone_a_name"):
        Clone.objects.create(library=experiment.library, name=name, sequence="ACGT")
