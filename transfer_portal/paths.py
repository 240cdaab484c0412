"""Where the package's own files and a site's data live."""

import os
import secrets
import tempfile
from pathlib import Path

from environ import Env

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates/ and static/ inside the package; a checkout keeps them beside it.
IS_CHECKOUT = not (PACKAGE_DIR / "templates").is_dir()
ASSETS_DIR = PACKAGE_DIR.parent if IS_CHECKOUT else PACKAGE_DIR


def default_data_dir(name: str) -> Path:
    return Path.home() / ".transfer-portal" / name


def data_dir() -> Path:
    return Path(os.environ.get("PORTAL_DATA_DIR") or default_data_dir("site")).expanduser().resolve()


def secret_key_file() -> Path:
    return data_dir() / "secret-key"


def stored_secret_key() -> str:
    """The site's key, from the environment or the data folder. Empty if there is none."""
    file = secret_key_file()
    return Env().str("PORTAL_SECRET_KEY", default="") or (file.read_text() if file.exists() else "")


def prepare_data_dir() -> None:
    """Create the data folder and its secret key, once, even if several processes start together."""
    data_dir().mkdir(mode=0o700, parents=True, exist_ok=True)
    if secret_key_file().exists():
        return
    with tempfile.NamedTemporaryFile("w", dir=data_dir()) as draft:
        draft.write(secrets.token_urlsafe(64))
        draft.flush()
        os.fsync(draft.fileno())
        try:
            os.link(draft.name, secret_key_file())
        except FileExistsError:
            return
