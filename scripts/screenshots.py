"""Remakes the pictures of pages in docs/images from a new demo. Needs Chromium and a Chinese font.

.venv/bin/python -m scripts.screenshots
"""

import re
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.support.browser import chromium_path
from tests.support.site import running_site

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
ROLES = ["administrator", "officer", "college", "student", "newcomer", "auditor"]
# File, role, language, width, height, address. Round 1 is announced and round 2 is open.
PICTURES = [
    ("overview", "officer", "en", 1366, 768, "/office/rounds/1/"),
    ("overview.zh", "officer", "zh-CN", 1366, 768, "/office/rounds/1/"),
    ("quotas", "officer", "en", 1366, 768, "/office/rounds/2/quotas/"),
    ("result", "student", "en", 390, 900, "/my/rounds/1/result/"),
    ("result.zh", "student", "zh-CN", 390, 900, "/my/rounds/1/result/"),
]


def main() -> None:
    with running_site("demo") as site, sync_playwright() as playwright:
        logins = dict(zip(ROLES, re.findall(r"login: (\S+) +password: (\S+)", site.output), strict=True))
        browser = playwright.chromium.launch(executable_path=chromium_path())
        for name, role, locale, width, height, address in PICTURES:
            page = browser.new_page(
                base_url=site.url, locale=locale, viewport={"width": width, "height": height}
            )
            page.goto(f"/sign-in/?next={address}")
            page.fill("[name=username]", logins[role][0])
            page.fill("[name=password]", logins[role][1])
            page.click("main button")
            page.wait_for_url(address)
            page.screenshot(path=IMAGES / f"{name}.png")


if __name__ == "__main__":
    main()
