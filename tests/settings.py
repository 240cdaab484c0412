"""The product's settings, on throwaway data.

TEST_DATABASE_URL runs the suite on PostgreSQL, and TEST_REDIS_URL with Redis as its broker and cache.
"""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="portal-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
# A developer's own settings must never point a test at a real site.
for _name in [name for name in os.environ if name.startswith(("PORTAL_", "REDIS_URL", "EMAIL_URL"))]:
    del os.environ[_name]
os.environ["PORTAL_DATA_DIR"] = _folder
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
os.environ["REDIS_URL"] = os.environ.get("TEST_REDIS_URL", "")

from transfer_portal.settings import *  # noqa: E402, F403
from transfer_portal.settings import DATABASES  # noqa: E402

_is_sqlite = DATABASES["default"]["ENGINE"].endswith("sqlite3")
# A file, not memory: threads and other processes must see the same database.
DATABASES["default"]["TEST"] = {
    "NAME": f"{_folder}/test.sqlite3" if _is_sqlite else f"test_portal_{os.getpid()}"
}
DATABASES["default"]["CONN_MAX_AGE"] = 0
if _is_sqlite:
    # No test cuts the power. Processes that tests start keep the product's setting.
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
# Or every new test client would read the headers of every static file before its first request.
WHITENOISE_AUTOREFRESH = True
CELERY_BROKER_URL = os.environ["REDIS_URL"] or "memory://"
LANGUAGE_CODE = "en"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
