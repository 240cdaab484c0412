import pytest

from tests.support.mail import MailServer


@pytest.fixture
def smtp(settings):
    with MailServer() as server:
        server.use_in(settings)
        yield server
