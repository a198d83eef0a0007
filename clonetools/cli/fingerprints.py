"""The `call` and `cluster` commands."""

from argparse import Namespace
from pathlib import Path

import clonetools
from clonetools.cli.inputs import given
from clonetools.cli.terminal import listening, say, tell, write, write_csv, write_json
from clonetools.contrib.fingerprints.clustering import cluster_rows, count_table, member_rows
from clonetools.contrib.fingerprints.studies import StudyResult
from clonetools.contrib.fingerprints.studies.output_tables import TAB_SEPARATED, clone_rows, difference_rows
from clonetools.contrib.fingerprints.tables import Fingerprints


def call(arguments: Namespace) -> None:
    with listening() as progress:
        calls = clonetools.call(**given(arguments), progress=progress)
    say(calls.verdict)
    tell("warning", (f"{name}: {reason}" for name, reason in (calls.suspect_controls | calls.flagged_probes).items()))
    tell("warning", calls.warnings)
    if arguments.json:
        write_json(calls)
    else:
        write_csv(Fingerprints(calls.probes, calls.fingerprints).rows())


def cluster(arguments: Namespace) -> None:
    if arguments.table in ("samples", "taxonomy") and not arguments.samples:
        raise clonetools.Error(f"--table {arguments.table} needs a sample sheet. Give one with --samples.")
    with listening() as progress:
        clusters = clonetools.cluster(**given(arguments), progress=progress)
    say(clusters.verdict)
    tell("warning", clusters.warnings)
    if arguments.json:
        write_json(clusters)
    elif isinstance(clusters, StudyResult):
        _write_study(clusters, arguments.table)
    elif arguments.table == "counts":
        first, *others = arguments.fingerprints
        write(count_table(clusters, "sample" if first == "-" or others else Path(first).stem))
    else:
        write_csv((cluster_rows if arguments.table == "clusters" else member_rows)(clusters))


def _write_study(result: StudyResult, table: str | None) -> None:
    if table in TAB_SEPARATED:
        write(TAB_SEPARATED[table](result))
    else:
        write_csv((difference_rows if table == "clusters" else clone_rows)(result))
