"""Every setting comes from the environment; docs/settings.md lists them."""

from transfer_portal.settings.base import *  # noqa: F403
from transfer_portal.settings.mail import *  # noqa: F403
from transfer_portal.settings.security import *  # noqa: F403
from transfer_portal.settings.services import *  # noqa: F403
from transfer_portal.settings.storage import *  # noqa: F403
