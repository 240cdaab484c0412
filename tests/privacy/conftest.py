import pytest

from tests.privacy.life import Life


@pytest.fixture
def life(db, settings, tmp_path):
    """A final round in which one student has left a trace in every place, with a data folder of its own."""
    settings.PORTAL_DATA_DIR, settings.PORTAL_SENDS_MAIL = tmp_path, True
    return Life()
