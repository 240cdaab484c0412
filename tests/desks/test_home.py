import pytest

from transfer_portal.accounts.models import User


@pytest.mark.parametrize(
    ("stage", "visitor", "words"),
    [
        ("applying", "student", "You can still change or withdraw"),
        ("applying", "college", "rank them after the deadline"),
        ("ranking", "college", "Lists still to do: 4"),
        ("ranking", "officer", "Colleges still to sign off: 3"),
        ("allocating", "student", "You will get a notice"),
        ("allocating", "college", "nothing more to do"),
        ("allocating", "officer", "This step is an administrator"),
        ("allocating", "administrator", "Go to the announcement"),
        ("announced", "student", "See my result"),
        ("announced", "officer", "no objection is waiting. The objection period runs until"),
        ("announced", "college", "you can object until"),
        ("final", "student", "to Computer Science is final"),
        ("archived", "student", "See my result"),
        ("final", "officer", "Export for the student system"),
    ],
)
def test_home_says_what_is_next(world, client, stage, visitor, words):
    client.force_login(getattr(world.reach(stage), visitor))
    assert words in client.get("/").text


def test_a_new_site_shows_its_checklist(db, client):
    client.force_login(
        User.objects.create(username="first", name="首", is_administrator=True, is_officer=True)
    )
    tasks = client.get("/").context["tasks"]
    assert [task.is_done for task in tasks] == [True, *[False] * 7]


def test_a_running_site_shows_no_checklist(world, client):
    client.force_login(world.officer)
    assert client.get("/").context["tasks"] == []
