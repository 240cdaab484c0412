from django.contrib.auth.backends import BaseBackend

from transfer_portal.accounts.models import User


class SessionBackend(BaseBackend):
    """Only loads a session's user. It takes no password, so nothing can sign in round the lockout."""

    def get_user(self, user_id: int) -> User | None:
        try:
            return User.objects.get(pk=user_id, is_active=True)
        except User.DoesNotExist:
            return None
