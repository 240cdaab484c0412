from functools import partial
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import translation

from transfer_portal.accounts.models import User
from transfer_portal.catalog.models import College
from transfer_portal.desks.demo.seeding import seed
from transfer_portal.desks.models import DemoLogin
from transfer_portal.operations.serving import add_address_arguments, serve
from transfer_portal.rounds.models import Stage


class Command(BaseCommand):
    help = "Serve a generated university, with a login for each role."

    def add_arguments(self, parser: CommandParser) -> None:
        add_address_arguments(parser)
        parser.add_argument(
            "--stage", choices=Stage.values, help="one round at this stage (default: one announced, one open)"
        )
        parser.add_argument(
            "--plans", action="store_true", help="one round with a table of plans (default stage: announced)"
        )

    def handle(
        self, *args: Any, host: str, port: int, stage: str | None, plans: bool = False, **options: Any
    ) -> None:
        serve(host, port, prepare=partial(self.prepare, stage, plans))

    def prepare(self, stage: str | None, plans: bool = False) -> list[str]:
        lines = []
        if DemoLogin.objects.exists():
            unused = " or ".join(name for name, given in (("--plans", plans), ("--stage", stage)) if given)
            kept = "The demo's data is kept as you left it" + (
                f", so {unused} is not used." if unused else "."
            )
            lines.append(f"{kept} To start again, delete its folder or set PORTAL_DATA_DIR.")
        elif User.objects.exists() or College.objects.exists():
            raise CommandError(
                f"The site in {settings.PORTAL_DATA_DIR} holds real data, so the demo will not touch it. "
                "Unset PORTAL_DATA_DIR and DATABASE_URL, or point them at an empty place."
            )
        else:
            self.stderr.write("Generating a university. This takes up to a minute, once ...", style_func=str)
            seed(stage, with_plans=plans)
        lines += ["", "Everyone in the demo is generated. Sign in as:"]
        with translation.override("en"):
            for login in DemoLogin.objects.select_related("user"):
                lines.append(
                    f"  {login.label:<28} login: {login.user.username:<12} password: {login.password}"
                )
        return [*lines, ""]
