"""The service's own settings, in a home that no lab uses."""

import atexit
import os
import shutil
import tempfile

# These say where PostgreSQL's programs are, which the tests share with the machine's other homes.
_KEPT = ("CLONETOOLS_CACHE", "CLONETOOLS_POSTGRES_BIN", "CLONETOOLS_TEST_")
for name in [name for name in os.environ if name.startswith("CLONETOOLS_") and not name.startswith(_KEPT)]:
    del os.environ[name]
os.environ.pop("DATABASE_URL", None)
# Otherwise each of the hundreds of processes that the tests start would compile the project again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ["CLONETOOLS_HOME"] = tempfile.mkdtemp(prefix="clonetools tests ")
atexit.register(shutil.rmtree, os.environ["CLONETOOLS_HOME"], ignore_errors=True)

from clonetools.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
