"""The embedded PostgreSQL. Imports no Django.

`cluster` starts and stops the server, with the programs that `programs` chooses. Those are usually
conda-forge's, which `installer` puts into the `cache`.
"""

from clonetools.postgres.cluster import Cluster

__all__ = ["Cluster"]
