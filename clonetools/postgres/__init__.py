"""The embedded PostgreSQL. Imports no Django.

`server` starts and stops the server, with the programs that `programs` chooses. Those are usually
conda-forge's, which `installer` puts into the `cache`.
"""

from clonetools.postgres.server import EmbeddedPostgres

__all__ = ["EmbeddedPostgres"]
