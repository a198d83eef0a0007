"""Groups fingerprints that agree wherever both are known. Imports no Django. Start at `pipeline.py`."""

from clonetools.contrib.fingerprints.clustering.output_tables import cluster_rows, count_table, member_rows
from clonetools.contrib.fingerprints.clustering.pipeline import cluster
from clonetools.contrib.fingerprints.clustering.result import Cluster, Clusters

__all__ = ["Cluster", "Clusters", "cluster", "cluster_rows", "count_table", "member_rows"]
