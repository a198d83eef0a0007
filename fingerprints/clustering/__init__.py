"""Groups fingerprints that agree wherever both are known. Imports no Django. Start at `steps.py`."""

from fingerprints.clustering.result import Cluster, Clusters
from fingerprints.clustering.steps import cluster
from fingerprints.clustering.writing import cluster_rows, count_table, member_rows

__all__ = ["Cluster", "Clusters", "cluster", "cluster_rows", "count_table", "member_rows"]
