"""The paper's example as people save it. tests/data/README.md explains the keys."""

import pytest

from sequences.readers import ReadError, read_clones, read_positions, read_probes
from tests.samples import CASES, INPUTS, fingerprints, instance_of, read


def reading(reader, name):
    return read(reader, (INPUTS / name).read_bytes(), name)


def lacking(words, text):
    return [word for word in words if word not in text]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['clones']}+{case['probes']}")
def test_it_is_read_warned_of_or_refused(case):
    try:
        readings = reading(read_clones, case["clones"]), reading(read_probes, case["probes"])
    except ReadError as refusal:
        assert lacking(case.get("refusal_names", ["no refusal at all"]), str(refusal)) == []
        return
    if "matrix" in case:
        assert fingerprints(instance_of(INPUTS / case["clones"], INPUTS / case["probes"])) == case["matrix"]
    else:
        warnings = "".join(f"warning: {warning}" for found in readings for warning in found.report.warnings)
        assert lacking(case["warning_names"], warnings) == []
    if "positions" in case:
        records = reading(read_positions, case["positions_file"]).records
        assert {record.name: [record.plate, record.well] for record in records} == case["positions"]
