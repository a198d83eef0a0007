"""Studies as records: their pages, their routes, and the sequences that come back. All the signals are simulated."""

import csv
import io
import re
from dataclasses import dataclass

import pytest
from django.db import DatabaseError, transaction

from clonetools.contrib.fingerprints import actions
from clonetools.contrib.fingerprints.models import Analysis, Study
from clonetools.contrib.fingerprints.simulation import simulate
from clonetools.contrib.fingerprints.tables import Fingerprints
from clonetools.contrib.fingerprints.tasks.known import controls_of, fingerprints_of
from labkit import editing
from labkit.admin.base import page_url
from labkit.models import Change
from selection.models import Experiment
from sequences.models import Library
from tests import lab
from tests.fingerprints.arrays import as_table, random_library
from tests.fingerprints.soils import CLEAN, Soils, found_counts, simulated_soils
from tests.samples import data


@dataclass
class Field:
    user: object
    library: Library
    soils: Soils
    # A library clone's sequence for each fingerprint in the soils.
    sequences: dict[str, str]
    experiments: list[Experiment]

    def add_array(self, clones, probe_set, simulated=True):
        number = len(self.experiments) + 1
        experiment = Experiment(name=f"Array {number}", library=self.library, probe_set=probe_set)
        editing.create(self.user, experiment)
        run = lab.run(self.user, experiment, size=24, seed=number, algorithm="rcm", repeats=5)
        controls = controls_of(run)
        sure = {name: row.replace("?", "0") for name, row in controls.clones.items()}
        order = [self.probes.index(probe["sequence"]) for probe in run.probes] if self.experiments else None
        rows = {name: "".join(row[at] for at in order) if order else row for name, row in clones.items()}
        file = lab.file(as_table(simulate(Fingerprints(controls.probes, sure | rows), number, CLEAN)))
        lab.finished(actions.start_analysis(self.user, experiment, [file], run=run, simulated=simulated))
        self.experiments.append(experiment)
        return experiment

    @property
    def probes(self):
        return list(self.experiments[0].probe_set.probes.values_list("sequence", flat=True))

    def study(self, sheet=None):
        return lab.finished(actions.start_study(self.user, self.experiments, lab.file(sheet or self.soils.sheet)))

    def send_back(self, **sequences):
        fasta = "".join(f">{name}\n{sequence}\n" for name, sequence in sequences.items())
        assert lab.imported(self.user, "clones", fasta, into=self.library).succeeded


def make_field(user, clones, probes, complete=False):
    """Two arrays. The second's probe set has other names, in the opposite order."""
    first = lab.experiment(user, clones, probes)
    lab.edit(user, first.library, complete=complete)
    known = fingerprints_of(first.library, lab.run(user, first, size=4, algorithm="rcm", repeats=1))[0].clones
    sequences = {known[name]: sequence for name, sequence in first.library.clones.values_list("name", "sequence")}
    kinds = [row for row in sequences if "N" not in row][:30]
    field = Field(user, first.library, simulated_soils(kinds, plates=2), sequences, [])
    field.add_array(field.soils.arrays[0], first.probe_set)
    renamed = "".join(f">other{at}\n{sequence}\n" for at, sequence in enumerate(reversed(field.probes)))
    field.add_array(field.soils.arrays[1], lab.imported(user, "probes", renamed).probe_set)
    return field


@pytest.fixture
def field(manager):
    clones, probes = random_library()
    return make_field(manager, re.sub(r">c(\d+)", r">c\1 Bacillus <b>\1</b>", clones), probes, complete=True)


def table(response):
    return list(csv.DictReader(io.StringIO(lab.body(response).decode("utf-8-sig"))))


def listed(pages, study, **query):
    return [row.cluster for row in pages.get(page_url(study), query).context["rows"]]


def test_a_study_through_the_api_has_the_true_counts_and_is_permanent(api, field):
    sent = {"experiment": [one.pk for one in field.experiments], "file": lab.file(field.soils.sheet), "name": "Lime"}
    study = lab.finished(Study(pk=api.post("/api/v1/studies/", sent, format="multipart").json()["id"]))
    assert found_counts(study.stored_result()) == field.soils.true_counts()
    url = f"/api/v1/studies/{study.pk}/"
    shown, result = api.get(url).json(), api.get(f"{url}clusters/").json()
    assert (shown["superseded"], shown["simulated"], shown["summary"]["warnings"]) == (False, True, [])
    assert result["abundances"][0]["description"] == "Bacillus <b>0</b>"
    assert lab.body(api.get(f"{url}file/")).decode() == field.soils.sheet
    assert "simulated" in api.get(f"{url}export/")["Content-Disposition"]
    assert b"(simulated signals)" in lab.body(api.get(f"{url}plot/?as=svg"))
    assert api.get(f"/api/v1/studies/?experiment={field.experiments[1].pk}").json()["count"] == 1
    assert Change.history(field.experiments[1]).first().summary.startswith(f"{study} used analysis")
    for change in (
        lambda: Study.objects.update(name="x"),
        lambda: study.clusters.update(size=1),
        lambda: study.clusters.all().delete(),
        study.analyses.clear,
        lambda: study.upload.chunks.all().delete(),
    ):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()


def test_its_page_searches_and_sorts_every_cluster(pages, field):
    study = field.study(field.soils.sheet.replace("simulated soil 2", "1"))
    page = pages.get(page_url(study)).text
    assert "Bacillus &lt;b&gt;4&lt;/b&gt;" in page and "<b>4" not in page
    assert listed(pages, study)[0].fingerprint == field.soils.planted
    assert re.search(r"[345]\.\d× in treated", page)
    every = listed(pages, study, sort="cluster") + listed(pages, study, sort="cluster", page=2)
    assert [one.number for one in every] == list(range(1, len(set(field.soils.clones.values())) + 1))
    for sort, value in (
        ("-sample-2", lambda c: -c.counts.get("1", 0)),
        ("group-1", lambda c: c.shares.get("control", 0)),
    ):
        assert list(map(value, listed(pages, study, sort=sort))) == sorted(map(value, every))[:25]
    for search, fingerprint in (("<B>4<", field.soils.planted), ("p3_a01", field.soils.clones["P3_A01"])):
        assert [one.fingerprint for one in listed(pages, study, q=search)] == [fingerprint]
    assert [one.number for one in listed(pages, study, q="cluster-12")] == [12]
    assert pages.get(page_url(study), {"sort": "sample-9"}).status_code == 400


def test_it_says_when_an_analysis_has_been_superseded_and_can_be_repeated(api, pages, field, manager):
    study, experiment = field.study(), field.experiments[1]
    newer = lab.finished(actions.repeat(manager, Analysis.objects.current_of(experiment), confidence=0.99))
    assert f"Analysis {newer.pk} (simulated signals)</a> has taken its place" in pages.get(page_url(study)).text
    assert "Superseded" in pages.get(page_url(experiment)).text
    again = lab.finished(Study(pk=api.post(f"/api/v1/studies/{study.pk}/repeat/").json()["id"]))
    assert (newer in again.analyses.all(), newer in study.analyses.all()) == (True, False)
    assert [row["superseded"] for row in api.get("/api/v1/studies/").json()["results"]] == [False, True]
    actions.withdraw_analysis(manager, newer, "A mistake")
    assert "was withdrawn" in pages.get(page_url(again)).text
    assert [row["id"] for row in api.get("/api/v1/studies/?superseded=false").json()["results"]] == [study.pk]


def test_what_cannot_be_compared_is_refused_with_the_cause(pages, field, manager):
    def ask(*experiments, text=field.soils.sheet):
        sent = {"experiments": [one.pk for one in experiments], "text": text}
        response = pages.post("/admin/fingerprints/study/add/", sent)
        lab.work()
        return pages.get(response["Location"]) if response.status_code == 302 else response

    first, second = field.experiments
    fewer = lab.imported(manager, "probes", "".join(f">p{n}\n{one}\n" for n, one in enumerate(field.probes[:-1])))
    other_probes = field.add_array({"x": field.soils.planted}, fewer.probe_set)
    assert f"Only “Array 1” has p19 ({field.probes[-1]})" in ask(first, other_probes).text
    assert not Study.objects.exists()
    clashing = field.add_array({"P1_A01": field.soils.planted}, first.probe_set)
    assert "share the name of 1 clone: P1_A01" in ask(first, clashing).text

    failed = ask(first, second, text="Box,Field\nP1,north\nP3,south").context["job"]
    assert "expected a sample sheet" in failed.error
    pages.post(page_url(failed, "again"), {"header_row": 1, "column_1": "plate", "column_2": "sample"})
    study = lab.finished(Study.objects.first())
    assert "confounded with the arrays" in pages.get(page_url(study)).text
    unassigned = table(pages.get(f"/api/v1/studies/{study.pk}/export/?as=unassigned"))
    assert (len(unassigned), {row["plate"] for row in unassigned}) == (192, {"P2", "P4"})


def test_sequences_that_come_back_are_checked_and_leave_the_pick_list(api, pages, manager):
    field = make_field(manager, data("soil-500.fasta.gz"), data("soil-30.csv"))
    study, truth = field.study(), field.soils.clones
    url = f"/api/v1/studies/{study.pk}/"
    picks = table(api.get(f"{url}picks/?sort=-size&limit=3"))
    assert [f"{row['Plate']}_{row['Well']}" for row in picks] == sorted(row["Clone"] for row in picks)
    whole, partial, wrong = (row["Clone"] for row in sorted(picks, key=lambda row: row["Cluster"]))
    stranger = max(
        field.sequences, key=lambda row: sum(a + b in ("01", "10") for a, b in zip(row, truth[wrong], strict=True))
    )
    read = field.sequences[truth[partial]][:700]
    field.send_back(**{whole: field.sequences[truth[whole]], partial: read, wrong: field.sequences[stranger]})

    check = api.get(f"{url}sequences/").json()
    assert (sorted(check["agreeing"]), [one["clone"] for one in check["contradictions"]]) == (
        sorted([whole, partial]),
        [wrong],
    )
    # The read lacks sites that its clone has, which must count neither way.
    accuracy = table(api.get(f"{url}export/?as=accuracy"))
    assert {(row["compared"], row["share_right"]) for row in accuracy} - {("0", "")} == {("1", "1.0"), ("2", "1.0")}
    left = table(pages.get(page_url(study, "picks"), {"cluster": [1, 2, 3]}))
    assert [(row["Cluster"], truth[row["Clone"]], row["Clone"] == wrong) for row in left] == [
        ("cluster-3", truth[wrong], False)
    ]
    assert [row["to_sequence"] for row in table(api.get(f"{url}export/?as=clusters"))[:3]] == ["", "", left[0]["Clone"]]
    assert "1 sequence</a> that came back does not fit" in pages.get(page_url(study)).text
    assert api.get(f"{url}picks/?clusters=3,999").status_code == 400

    again = lab.finished(actions.repeat_study(manager, study))
    assert api.get(f"/api/v1/studies/{again.pk}/sequences/").json() == check
    first = again.clusters.first()
    assert (first.sequenced, first.nearest[-1], first.description) == (
        [whole],
        whole,
        study.clusters.first().description,
    )
    assert first.description == f"{first.organism} 16S ribosomal RNA gene, partial sequence"
    assert study.stored_result().sequences.clones == set()
    assert f"Done: {whole}" in pages.get(page_url(study.analyses.get(experiment=field.experiments[0]))).text


def test_a_lab_that_only_chooses_controls_sees_no_studies(pages, run):
    for url in ("/admin/", page_url(run), page_url(run.experiment)):
        assert "/study/" not in pages.get(url).text
