"""The way back in for an administrator, open to whoever can run commands on the server."""

from datetime import timedelta

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts import activation, authenticator, lockout
from transfer_portal.accounts.models import User
from transfer_portal.accounts.services import ACCOUNTS, end_sessions, void_codes
from transfer_portal.audit.log import Action
from transfer_portal.core.locks import lock

RECOVERED = Action("account.recover", _("Recovered an administrator from the command line"))


@transaction.atomic
def recover_administrator(user: User) -> str:
    """Make this member of staff a working administrator, and return a code that lasts an hour."""
    lock(ACCOUNTS)
    before = {"is_active": user.is_active, "is_administrator": user.is_administrator}
    after = dict.fromkeys(before, True)
    User.objects.filter(pk=user.pk).update(**after)
    end_sessions(user)
    authenticator.remove(None, user)
    lockout.clear(user)
    void_codes(user.activation_codes.all())
    RECOVERED.record(None, user, before=before, after=after)
    return activation.Batch([user], activation.new_token(), timedelta(hours=1)).save().codes[user]
