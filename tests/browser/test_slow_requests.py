"""A large round's announcement and export, done by a real worker while the browser shows progress."""

import openpyxl
from playwright.sync_api import expect

from tests.support.crowd import Crowd
from tests.support.office import download, follow
from tests.support.site import Site, sharing_the_test_database
from transfer_portal.jobs.models import DeferredRequest
from transfer_portal.publication.sizes import MAX_APPLICATIONS_IN_REQUEST

APPLICANTS = MAX_APPLICATIONS_IN_REQUEST + 500


def test_the_worker_announces_and_exports(transactional_db, open_page, tmp_path):
    crowd = Crowd("2025", APPLICANTS)
    crowd.take("run")
    with Site(**sharing_the_test_database()) as site:
        page = open_page(site.url, crowd.office)
        page.goto(f"/office/rounds/{crowd.round.pk}/announcement/runs/{crowd.run.number}/")
        page.get_by_role("button", name="Announce").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("Announcement", timeout=60_000)
        assert crowd.round.announcements.get().results.count() == APPLICANTS

        follow(page, "Applications")
        follow(page, "Excel")
        link = page.get_by_role("link", name="Download")
        rows = openpyxl.load_workbook(download(page, tmp_path, link.click)).active.max_row
    assert rows == APPLICANTS + 1
    assert [one.job.status for one in DeferredRequest.objects.all()] == ["done", "done"]
