import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from labkit.exceptions import RefusedError
from labkit.models import Change, Upload
from labkit.text import clean_text
from sequences.actions.imports import confirm
from sequences.exports import COLLECTION_FORMATS
from sequences.models import Clone, Import, Library
from tests import lab
from tests.samples import CLONES, INPUTS, IUPAC

C1_CHANGED = ">c1\nAAAACCCC\n>c9\nGGGGTTTA\n"


@pytest.fixture
def library(manager):
    return lab.imported(manager, "clones", CLONES).library


def stored(library):
    return list(library.clones.values_list("name", "description", "sequence", "plate", "well", "unavailable_reason"))


def test_an_import_is_one_event_and_leaves_no_file(library, manager):
    assert (library.status, library.size) == ("ready", 8)
    assert [(c.user, c.summary) for c in Change.objects.all()] == [(manager, "Imported clones.fasta: added 8 clones.")]
    assert not Upload.objects.exists()


def test_a_bad_file_stores_nothing_and_can_be_followed_by_a_good_one(manager):
    library = lab.imported(manager, "clones", INPUTS / "no-sequence.fasta").library
    assert (library.status, Clone.objects.count()) == ("failed", 0)
    assert "no-sequence.fasta" in library.error
    library = lab.imported(manager, "clones", CLONES, library).library
    assert (library.status, library.error, library.size) == ("ready", "", 8)


def test_the_same_file_again_changes_nothing(library, manager):
    again = lab.imported(manager, "clones", INPUTS / "rna-lower.fa", library)
    assert (again.report["unchanged"], again.library.revision, Change.objects.count()) == (8, library.revision, 1)


def test_a_preview_stores_nothing_until_it_is_confirmed_once(manager):
    preview = lab.imported(manager, "clones", CLONES, dry_run=True)
    assert (preview.report["records"], preview.report["longest"], Library.objects.count()) == (8, 45, 0)
    done = lab.finished(confirm(manager, preview, "refuse"))
    assert (done.report, done.library.size) == (preview.report, 8)
    with pytest.raises(RefusedError, match="already confirmed"):
        confirm(manager, preview, "refuse")


@pytest.mark.parametrize(
    ("choice", "status", "size", "start"),
    [("refuse", "failed", 8, "ATTG"), ("keep", "succeeded", 9, "ATTG"), ("replace", "succeeded", 9, "AAAA")],
)
def test_the_user_settles_a_conflict(library, manager, choice, status, size, start):
    job = lab.imported(manager, "clones", C1_CHANGED, library, on_conflict=choice)
    assert job.report["conflicts"] == ["sample.txt, line 1: c1"]
    assert (job.status, job.library.status, job.library.size) == (status, "ready", size)
    assert library.clones.get(name="c1").sequence.startswith(start)


def test_positions_can_be_given_and_swapped_but_not_shared(library, manager):
    def place(rows):
        return lab.imported(manager, "positions", f"clone,plate,well\n{rows}", library)

    place("c1,P,A1\nc2,P,A2")
    assert place("c1,P,A2\nc2,P,A1").succeeded
    refused = place("c3,P,B1\nc4,P,A1\nc77,P,C1")
    assert "line 3 (c4): well P A01 already holds c2" in refused.error
    assert "line 4 (c77): this library has no clone" in refused.error
    assert dict(library.clones.exclude(well="").values_list("name", "well")) == {"c1": "A02", "c2": "A01"}


def test_the_limit_counts_what_is_stored(library, manager, monkeypatch):
    monkeypatch.setenv("CLONETOOLS_MAX_CLONES", "8")
    assert "CLONETOOLS_MAX_CLONES" in lab.imported(manager, "clones", ">c9\nACGTT", library).error


def test_an_archived_library_takes_no_file(library, manager):
    lab.edit(manager, library, archived=True)
    with pytest.raises(RefusedError, match="archived"):
        lab.imported(manager, "clones", CLONES, library)
    assert Import.objects.count() == 1


AWKWARD = [
    "=1+1",
    "'=x",
    '="007"',
    "#1",
    "<b>",
    "mask",
    "name",
    "sequence",
    "a b",
    ">x",
    "[well=A1]",
    "ACGTACGT",
    "sep=;",
    "%41",
    "@a",
    "//",
]
TEXT = (st.sampled_from(AWKWARD) | st.text(st.characters(exclude_categories=["C"]), max_size=8)).map(
    lambda text: clean_text(text, "")
)


@pytest.mark.parametrize("form", COLLECTION_FORMATS)
@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(
            TEXT.filter(bool),
            TEXT,
            st.text("".join(IUPAC), min_size=8, max_size=90),
            TEXT,
            st.sampled_from(["", "A01", "P24"]),
            TEXT,
        ),
        min_size=1,
        max_size=4,
        unique_by=(lambda row: row[0], lambda row: row[3:5]),
    )
)
def test_whatever_is_exported_imports_again_unchanged(db, form, rows):
    with transaction.atomic():
        library = Library.objects.create(name="Mine")
        fields = ("name", "description", "sequence", "plate", "well", "unavailable_reason")
        Clone.objects.bulk_create(Clone(library=library, **dict(zip(fields, row, strict=True))) for row in rows)
        copy = lab.imported(None, "clones", "".join(COLLECTION_FORMATS[form](library).content))
        assert (copy.error, stored(copy.library)) == ("", rows)
        transaction.set_rollback(True)


@pytest.mark.parametrize("form", COLLECTION_FORMATS)
def test_probes_import_again_unchanged(manager, form):
    first = lab.imported(
        manager, "probes", "name,sequence,description\n=1+1,5'-ACIRT-3',a note\nmy probe,GGMCC,\n"
    ).probe_set
    second = lab.imported(manager, "probes", "".join(COLLECTION_FORMATS[form](first).content)).probe_set
    assert list(second.probes.values_list("name", "sequence", "description")) == [
        ("=1+1", "ACNRT", "a note"),
        ("my probe", "GGMCC", ""),
    ]
