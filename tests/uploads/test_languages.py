import re

import pytest
from django.utils import translation

from tests.uploads.sheets import ROSTER_HEADER, preview, roster_line
from transfer_portal.uploads import translating


@pytest.mark.parametrize(("maker", "reader"), [("en", "zh-hans"), ("zh-hans", "en")])
def test_a_preview_reads_as_if_its_reader_had_made_it(world, client, maker, reader):
    line = roster_line(world.application.student)
    client.force_login(world.officer)
    client.cookies["django_language"] = reader
    for lines in (
        ["学号,姓名", "1,甲"],
        [f"{ROSTER_HEADER},家长邮箱,手机", f"{line},a@example.edu,见备注"],
        [f"{ROSTER_HEADER},绩点,绩点", f"{line},1,2"],
        ["%PDF-1.4"],
    ):
        pages = []
        for language in (maker, reader):
            with translation.override(language):
                upload = preview(world.officer, "roster", *lines)
            page = client.get(upload.get_absolute_url()).context["plan"]
            with translation.override(reader):
                labels = [one["label"] for layout in page.layouts for one in layout["columns"]]
                pages.append(([*map(str, page.messages)], labels))
        assert pages[0] == pages[1]
        assert pages[0][0]


def test_every_sentence_about_a_file_is_found_again():
    def filled(text):
        return re.sub(r"%\((\w+)\)[sd]", lambda found: f"«{len(found[1])}»", text).replace("%%", "%")

    sentences = [pair for pair in translating._pairs() if pair[0].endswith(".") and len(pair[0]) > 60]
    assert len(sentences) > 300
    with translation.override("zh-hans"):
        assert [en for en, _zh in sentences if translating.translated(filled(en)) == filled(en)] == []
        joined = "Give a reason for this change. This is not a number. Enter one such as 85.5. Unheard of."
        assert re.fullmatch(r"[^a-z]+ Unheard of\.", translating.translated(joined))
    with translation.override("en"):
        assert [zh for _en, zh in sentences if translating.translated(filled(zh)) == filled(zh)] == []
