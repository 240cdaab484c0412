"""The notices that tell applicants their result."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Literal

from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Student
from transfer_portal.notices.services import notify
from transfer_portal.publication.models import Announcement, MajorResult, Objection, Result
from transfer_portal.publication.reasons import cohort_sentence

News = Literal["first", "transfer", "standing", "exclusion"]


def send(announcement: Announcement, results: list[Result], previous: Announcement | None) -> None:
    """The first version is news to every applicant; a later one to those whose result it changes."""
    earlier = {one.student_id: one for one in previous.results.defer("explanation")} if previous else {}
    majors = {major.major_id: major for major in announcement.majors.all()}
    groups: dict[News, list[Result]] = defaultdict(list)
    for result in results:
        if news := _news(earlier.get(result.student_id), result, majors[result.home_major_id]):
            groups[news].append(result)
    for news, group in groups.items():
        _tell(announcement, group, partial(_announced, announcement, news))
    if previous:
        _tell_objectors(announcement, previous)


def send_final(announcement: Announcement) -> None:
    def words(_transfers: bool, where: list[str]) -> tuple[str, str]:
        body = _("%(round)s is final, and you are now in your new major. You can print your transfer slip.")
        return _("Your change of major is final"), "\n".join([body % {"round": announcement.round}, *where])

    _tell(announcement, list(announcement.results.winners().select_related("student")), words)


def _news(old: Result | None, new: Result, home: MajorResult) -> News | None:
    """A rank that moves because someone else withdrew or was corrected is not news."""
    if old is None:
        return "first"
    if (old.destination, old.target_major_id) != (new.destination, new.target_major_id):
        return "transfer"
    if home.ranks_leavers:
        return "standing" if old.summary != new.summary else None
    return "exclusion" if old.is_excluded != new.is_excluded else None


def _tell(
    announcement: Announcement, results: list[Result], words: Callable[[bool, list[str]], tuple[str, str]]
) -> None:
    """`words` makes a title and a body from whether a student transfers and the sentences on where."""
    round = announcement.round
    majors = {major.major_id: major for major in announcement.majors.all()} if round.has_plan_table else {}
    by_student = {result.student_id: result for result in results}
    written: dict[object, tuple[str, str]] = {}

    def write(student: Student) -> tuple[str, str]:
        result = by_student[student.pk]
        major = majors.get(result.to_major_id or 0)
        # Many read the same words, so they are put together once in each language.
        key = (get_language(), result.transfers, major and (major.pk, result.cohort, result.to_cohort))
        if key not in written:
            where = [_("New major: %(major)s.") % {"major": major}, cohort_sentence(result)] if major else []
            written[key] = words(result.transfers, where)
        return written[key]

    students = [result.student for result in results]
    notify(students, write, link=reverse("publication:my_result", args=[round.pk]))


def _announced(announcement: Announcement, news: News, transfers: bool, where: list[str]) -> tuple[str, str]:
    if transfers:
        text = _("%(round)s, version %(version)s: you are on the list of transfers. It is not final yet.")
    elif news == "standing":
        text = _(
            "%(round)s, version %(version)s: you are still not on the list of transfers, "
            "but your eligibility, or whether you are ranked, has changed."
        )
    elif news == "exclusion":
        text = _(
            "%(round)s, version %(version)s: you are still not on the list of transfers, "
            "but whether you are ranked has changed."
        )
    else:
        text = _("%(round)s, version %(version)s: you are not on the list of transfers.")
    more = _("Your result page gives the reason. You can object until %(moment)s.")
    values = {"round": announcement.round, "version": announcement.version}
    title = _("Your result is out") if news == "first" else _("Your result has changed")
    return title, "\n".join([text % values, *where, more % {"moment": announcement.closing_label}])


def _tell_objectors(announcement: Announcement, previous: Announcement) -> None:
    """They are waiting for this version, even if it leaves their own result as it was."""
    round = announcement.round
    upheld = round.objections.filter(
        status=Objection.Status.UPHELD, withdraws=None, answered_in=previous.version
    )

    def write(_user: object) -> tuple[str, str]:
        body = _(
            "%(round)s: version %(version)s follows your upheld objection. "
            "If something is still wrong, you can object until %(moment)s."
        )
        values = {"round": round, "version": announcement.version, "moment": announcement.closing_label}
        return _("The corrected lists are announced"), body % values

    objectors = {one.raised_by for one in upheld.select_related("raised_by__student")}
    notify(objectors, write, link=reverse("publication:version", args=[round.pk, announcement.version]))
