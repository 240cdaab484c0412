"""A college's clerks and assessors lose an archived round's statements, evidence, phones and scores."""

import pytest
from django.urls import reverse

from tests.privacy.life import OF_THE_ROUND, OTHERS
from tests.privacy.pages import shown, visit
from tests.support.sign_in import signed_in
from transfer_portal.uploads.services import preview

SENSITIVE = {name: OF_THE_ROUND[name] for name in ("statement", "phone", "reply", "evidence")} | {
    "supplied evidence": OF_THE_ROUND["supplied evidence"],
    "refusal": OF_THE_ROUND["refusal at review"],
    "mark": OF_THE_ROUND["corrected mark"],
    "another's mark": OTHERS["score"],
}


@pytest.mark.slow
def test_no_page_export_or_upload_of_an_archived_round_shows_them_to_a_college(life):
    clerks, assessors = visit(life, "college"), visit(life, "assessor")
    found = shown(SENSITIVE, clerks)
    assert found.keys() == SENSITIVE.keys()
    assert reverse("uploads:file", args=[life.marks_upload.pk]) in found["mark"]
    assert any("?export" in address for address in found["mark"])
    assert "statement" in shown(SENSITIVE, assessors)

    life.reach("archived")

    assert shown(SENSITIVE, visit(life, "college", clerks)) == {}
    assert shown(SENSITIVE, visit(life, "assessor", assessors)) == {}
    assert shown(SENSITIVE, visit(life, "officer", set().union(*found.values()))).keys() == SENSITIVE.keys()


def test_a_college_is_told_why_and_loses_its_own_ranking_files(world):
    world.reach("ranking")
    where = {"round_id": world.round.pk, "scope": f"college-{world.informatics.pk}"}
    upload = preview(world.college, "rankings", "排名.csv", "学号,成绩\n1,90".encode(), **where)
    client = signed_in(world.college)
    addresses = [
        reverse("applications:detail", args=[world.round.pk, world.application.pk]),
        reverse("rankings:desk", args=[world.round.pk]),
        reverse("uploads:file", args=[upload.pk]),
    ]
    world.reach("final")
    assert [client.get(address).status_code for address in addresses] == [200] * 3

    world.reach("archived")

    for address in addresses:
        response = client.get(address)
        assert response.status_code == 403
        assert "is archived, so its applications" in response.text
    assert (
        signed_in(world.student).get(reverse("applications:receipt", args=[world.round.pk])).status_code
        == 200
    )
