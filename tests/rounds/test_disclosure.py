"""Who may change what the public sees of a round."""

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from tests.publication.steps import announce_list_of_applicants, change_settings, url, visitor
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.models import Round

TIGHT = {
    "unsuccessful_shown_by": "code",
    "name_masking": "masked",
    "number_masking": "masked",
    "audit_files_open_to": "signed-in",
    "archive_after_days": 30,
}
LOOSE = {
    "unsuccessful_shown_by": "name",
    "name_masking": "shown",
    "number_masking": "shown",
    "audit_files_open_to": "anyone",
    "archive_after_days": 31,
}


def stored():
    return Round.objects.values(*TIGHT).get()


@pytest.mark.parametrize("announced", ["results", "applicants"])
def test_loosening_what_is_announced_needs_an_administrator_and_a_reason(world, announced):
    change_settings(world, reason="", **LOOSE)
    if announced == "results":
        world.reach("announced")
    else:
        announce_list_of_applicants(world.reach("ranking"))
    for name, value in LOOSE.items():
        change_settings(world, reason="", **TIGHT)
        with pytest.raises(Refusal, match="only an administrator") as refused:
            change_settings(world, reason="学校要求", **{name: value})
        assert refused.value.field == name
        with pytest.raises(Refusal, match="Give a reason"):
            change_settings(world, by=world.administrator, reason=" ", **{name: value})
        assert stored() == TIGHT
        change_settings(world, by=world.administrator, reason="学校要求", **{name: value})
        entry = Entry.objects.filter(action="round.loosen").latest("pk")
        assert (entry.actor_login, entry.reason) == ("admin", "学校要求")
        assert (entry.before, entry.after) == ({name: TIGHT[name]}, {name: value})
    assert not world.round.amendments.exists()


def test_an_officer_cannot_slip_a_loosening_in_beside_other_changes(world):
    with pytest.raises(Refusal, match="only an administrator"):
        change_settings(world.reach("announced"), notice="新", name_masking="masked", number_masking="shown")


def test_other_roles_other_settings_and_unknown_values_are_refused(world):
    for actor, values in [
        (world.college, TIGHT),
        (world.auditor, TIGHT),
        (world.administrator, {"notice": "新"}),
    ]:
        with pytest.raises(PermissionDenied):
            change_settings(world, by=actor, **values)
    with pytest.raises(Refusal, match="Choose one"):
        change_settings(world, audit_files_open_to="nobody")


@pytest.mark.parametrize("stage", ["announced", "final", "archived"])
def test_an_officer_tightens_an_old_round_on_its_page(world, stage):
    change_settings(world, **LOOSE)
    address = reverse("rounds:disclosure", args=[world.reach(stage).round.pk])
    assert visitor().get(url(world, "problem", 1)).status_code == 200
    client = visitor(world.officer)
    assert address in client.get(url(world, "manage")).text
    assert client.post(address, TIGHT | {"revision": world.round.revision}).status_code == 302
    assert stored() == TIGHT | ({"archive_after_days": 31} if stage == "archived" else {})
    assert visitor().get(url(world, "problem", 1)).status_code == 302
    assert world.application.student.name not in visitor().get(url(world, "latest")).text

    world.round.refresh_from_db()
    assert world.round.stage == stage
    looser = LOOSE | {"revision": world.round.revision, "reason": "学校要求"}
    assert "only an administrator" in client.post(address, looser).text
    assert visitor(world.administrator).post(address, looser).status_code == 302
    assert stored() == LOOSE
