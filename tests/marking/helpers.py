from decimal import Decimal
from html.parser import HTMLParser

from django.test import Client

from transfer_portal.marking.progress import step_url
from transfer_portal.marking.services import Entry, save_marks
from transfer_portal.notices.models import Notice


class Page(HTMLParser):
    """A page that somebody has open, with the values that its forms would send."""

    def __init__(self, user, url):
        super().__init__()
        self.client, self.url = Client(headers={"accept-language": "en"}), url
        self.client.force_login(user)
        self._show(self.client.get(url, follow=True))

    def _show(self, response):
        assert response.status_code == 200
        self.response, self.text, self.values = response, response.text, {}
        self.feed(response.text)
        return self

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        is_unticked = attrs.get("type") == "checkbox" and "checked" not in attrs
        if tag == "input" and "disabled" not in attrs and not is_unticked:
            self.values[attrs["name"]] = attrs.get("value", "on" if "checked" in attrs else "")

    def send(self, typed=(), url=None):
        values = {name: value for name, value in (self.values | dict(typed)).items() if value is not None}
        return self._show(self.client.post(url or self.url, values, follow=True))

    @property
    def errors(self):
        return {name: " ".join(texts) for name, texts in self.response.context["form"].errors.items()}


def grid(world, step, user=None, query=""):
    return Page(user or world.college, step_url("enter", step) + query)


def box(world, index, name=0):
    return f"{world.applications[index].pk}-{name}"


def held(world, step):
    """What each cell holds, by the candidate's index and the seat."""
    index = {one.pk: index for index, one in enumerate(world.applications)}
    rows = step.marks.filter(is_latest=True).exclude(kind="cleared")
    return {
        (index[row.application_id], row.seat): row.kind if row.value is None else row.value for row in rows
    }


def give(world, step, index, value, seat=0, **options):
    entry = Entry(world.applications[index].pk, seat, value=Decimal(value))
    return save_marks(world.college, step, [entry], **options)


def told(world):
    """The titles of the notices that link to the timeline, by the applicant's index. It forgets them."""
    index = {one.student_id: index for index, one in enumerate(world.applications)}
    notices = Notice.objects.filter(link__endswith="/progress/")
    found = {index[one.student_id]: one.title_en for one in notices}
    assert len(found) == len(notices)
    notices.delete()
    return found
