from typing import Any

from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in
from django.http import HttpRequest

from transfer_portal.accounts import idle


def start_idle_clock(request: HttpRequest, **details: Any) -> None:
    idle.start(request.session)


class AccountsConfig(AppConfig):
    name = "transfer_portal.accounts"

    def ready(self) -> None:
        user_logged_in.connect(start_idle_clock)
