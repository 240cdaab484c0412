import io

import pytest
import segno
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection
from django.urls import reverse

from tests.publication.steps import url, visitor
from transfer_portal.audit.models import Entry
from transfer_portal.core import files, university
from transfer_portal.core.error_pages import server_error
from transfer_portal.core.file_references import named_files
from transfer_portal.core.language import university_name
from transfer_portal.core.models import Claim, University


def png(text="crest", scale=1):
    output = io.BytesIO()
    segno.make(text).save(output, kind="png", scale=scale)
    return output.getvalue()


@pytest.fixture
def save(world, client, data_dir):
    client.force_login(world.administrator)

    def save(logo=None, **values):
        form = {"name": "某某大学", "revision": university.saved().revision} | values
        if logo:
            form["logo"] = SimpleUploadedFile("crest.png", logo)
        return client.post(reverse("desks:university"), form, follow=True)

    return save


def test_saved_names_come_before_the_environments(save, settings):
    settings.PORTAL_UNIVERSITY, settings.PORTAL_UNIVERSITY_EN = "示例大学", "Example University"
    assert "setting is used: 示例大学, Example University." in save().text
    assert university_name() == "某某大学"
    save(name_en="Some  University")
    assert university_name() == "Some University"
    assert "changed after you opened" in save(name="别的大学", revision=0).text
    save(name="")
    assert university_name() == "Example University"
    changes = Entry.objects.filter(action="catalog.university").order_by("pk").values_list("after", flat=True)
    assert [*changes] == [{"name": "某某大学"}, {"name_en": "Some University"}, {"name": "", "name_en": ""}]


def test_a_new_logo_has_a_new_address_and_replaces_the_old_file(save, client):
    first, second = png("first"), png("second")
    save(first)
    address = university.logo_url()
    save(second)
    save(name="别的大学")
    answer = client.get(university.logo_url())
    assert (answer.getvalue(), answer["Content-Type"]) == (second, "image/png")
    assert university.logo_url() != address
    assert files.read(files.fingerprint(first)) is None and not Claim.objects.exists()
    assert [*named_files()] == [files.fingerprint(second)]
    save(remove_logo="on")
    assert client.get(university.logo_url())["Content-Type"] == "image/svg+xml"


def test_a_cached_public_page_follows(world, save):
    address = url(world.reach("announced"), "version", 1)
    assert "某某大学" not in visitor().get(address).text
    save(png())
    page = visitor().get(address).text
    assert "某某大学" in page and university.logo_url() in page


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            b'<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>',
            "cannot be read as a PNG",
        ),
        (png()[:40], "cannot be read as a PNG"),
        (b"\xff\xd8\xff\xe0\x00\x10JFIF\x00", "cannot be read as a PNG"),
        (png() + bytes(2**20), "larger than 1 MB"),
        (png(scale=300), "at most 4000 pixels"),
    ],
    ids=["svg", "half a png", "half a jpeg", "heavy", "huge"],
)
def test_a_bad_logo_saves_nothing(save, content, words):
    assert words in save(content).text
    assert not University.objects.exists() and not Claim.objects.exists()


def test_another_process_follows_and_outlasts_the_database(db, monkeypatch, rf, django_assert_num_queries):
    University.objects.create(name="某某大学")
    monkeypatch.setattr(university, "KEEP_SECONDS", 3600)
    university._copy.expires = 0
    with django_assert_num_queries(1):
        assert [university_name(), university_name()] == ["某某大学"] * 2

    def away(*arguments):
        raise OperationalError

    university._copy.expires = 0
    with connection.execute_wrapper(away):
        assert "某某大学" in server_error(rf.get("/")).text
