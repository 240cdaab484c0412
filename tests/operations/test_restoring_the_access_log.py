from datetime import timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone

from tests.support.site import run_command
from transfer_portal.audit.models import Access

PRELUDE = "from transfer_portal.audit.models import Access; "


@pytest.mark.slow
@pytest.mark.parametrize("empty_site", ["sqlite", "postgres"], indirect=True)
def test_the_log_is_restored_into_a_site_that_was_only_visited(transactional_db, world, tmp_path, empty_site):
    def shell(code):
        return run_command("shell", "--no-imports", "-c", PRELUDE + code, **empty_site)

    Access.objects.create(address="192.0.2.1", at=timezone.now() - timedelta(days=3))
    call_command("backup", tmp_path / "site.zip")
    run_command("migrate", **empty_site)
    assert shell("Access.objects.create(address='192.0.2.2')").returncode == 0

    result = run_command("restore", tmp_path / "site.zip", **empty_site)
    assert result.returncode == 0, result.stderr
    result = shell("print(*Access.objects.values_list('address', flat=True)); Access.objects.all().delete()")
    assert result.stdout.split() == ["192.0.2.1"]
    assert "append-only" in result.stderr
