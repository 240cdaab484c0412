"""The notices that tell applicants their result."""

from functools import cache
from typing import Literal

from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Student
from transfer_portal.core.language import in_language
from transfer_portal.notices.services import notify
from transfer_portal.publication.models import Announcement, MajorResult, Objection, Result
from transfer_portal.publication.reasons import Subjects, cohort_sentence, reason_for

News = Literal["first", "transfer", "standing", "exclusion"]


def send(announcement: Announcement, previous: Announcement | None) -> None:
    """The first version is news to every applicant; a later one to those whose result it changes."""
    subjects, results = _subjects(announcement), _results(announcement)
    earlier = _results(previous) if previous else {}
    # A major that has left the round keeps the name that it was announced under.
    named = (_subjects(previous).majors if previous else {}) | subjects.majors
    news = {
        pk: found
        for pk, result in results.items()
        if (found := _news(earlier.get(pk), result, subjects.majors[result.home_major_id]))
    }

    @cache
    def shared(_language: str, news: News, transfers: bool) -> tuple[str, str, str]:
        return _announced(announcement, news, transfers)

    def write(student: Student) -> tuple[str, str]:
        result, old = results[student.pk], earlier.get(student.pk)
        details = _where(result, subjects)
        if announcement.has_several_choices:
            details += [*_what_changed(old, result, named), *_choices(result, subjects)]
        title, first, last = shared(get_language(), news[student.pk], result.transfers)
        return title, "\n".join([first, *details, last])

    notify([results[pk].student for pk in news], write, link=_link(announcement))
    if previous:
        _tell_objectors(announcement, previous)


def send_final(announcement: Announcement) -> None:
    subjects = _subjects(announcement)
    winners = {one.student: one for one in announcement.results.winners().select_related("student")}

    def write(student: Student) -> tuple[str, str]:
        body = _("%(round)s is final, and you are now in your new major. You can print your transfer slip.")
        lines = [body % {"round": announcement.round}, *_where(winners[student], subjects)]
        return _("Your change of major is final"), "\n".join(lines)

    notify(winners, write, link=_link(announcement))


def _link(announcement: Announcement) -> str:
    return reverse("publication:my_result", args=[announcement.round_id])


def _subjects(announcement: Announcement) -> Subjects:
    majors = {major.major_id: major for major in announcement.majors.all()}
    return Subjects(announcement, majors, announcement.plans.in_bulk())


def _results(announcement: Announcement) -> dict[int, Result]:
    """With their choices, by the student's id."""
    found = announcement.results.select_related("student").prefetch_related("choices").order_by("pk")
    return {result.student_id: result for result in found}


def _news(old: Result | None, new: Result, home: MajorResult) -> News | None:
    """A rank that moves because someone else withdrew or was corrected is not news."""
    if old is None:
        return "first"
    then, now = ([one.major_id for one in result.choices.all()] for result in (old, new))
    if old.destination != new.destination or (then != now and not new.transfers):
        return "transfer"
    if _excluded_from(old) != _excluded_from(new):
        return "standing" if home.ranks_leavers else "exclusion"
    return "standing" if home.ranks_leavers and old.summary != new.summary else None


def _excluded_from(result: Result) -> set[int]:
    return {one.major_id for one in result.choices.all() if one.is_excluded}


def _where(result: Result, subjects: Subjects) -> list[str]:
    """The major and cohort joined, where the application alone does not tell."""
    announcement = subjects.announcement
    has_cohort = announcement.round.has_plan_table
    if result.to_major_id is None or not (has_cohort or announcement.has_several_choices):
        return []
    major = _("New major: %(major)s.") % {"major": subjects.majors[result.to_major_id]}
    return [major, cohort_sentence(result)] if has_cohort else [major]


def _what_changed(old: Result | None, new: Result, majors: dict[int, MajorResult]) -> list[str]:
    if old is None or old.to_major_id is None:
        return []
    if old.destination == new.destination:
        return [_("Your new major is the same, but whether another choice ranks you has changed.")]
    if new.to_major_id is None:
        text = _("The version before admitted you to %(old)s. That no longer stands.")
    else:
        text = _("The version before admitted you to %(old)s. This one admits you to %(new)s instead.")
    names = {"old": majors[old.to_major_id], "new": majors[new.target_major_id]}
    return [text % names] if old.to_major_id != new.to_major_id else []


def _choices(result: Result, subjects: Subjects) -> list[str]:
    """A line for each choice with its reason, but for those that the student did not need."""
    lines = []
    for choice in result.choices.all():
        if choice.is_obtained:
            text = _("%(choice)s, %(major)s: admitted.")
        else:
            text = _("%(choice)s, %(major)s: not admitted. %(reason)s")
        if not choice.is_unneeded:
            reason = in_language("", " ").join(reason_for(choice, subjects))
            lines.append(
                text % {"choice": choice, "major": subjects.majors[choice.major_id], "reason": reason}
            )
    return lines


def _announced(announcement: Announcement, news: News, transfers: bool) -> tuple[str, str, str]:
    """A notice's title, and its first and last lines, which many students share."""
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
    last = [more % {"moment": announcement.closing_label}]
    if announcement.contact:
        last.append(_("Contact: %(contact)s") % {"contact": announcement.contact})
    return title, text % values, "\n".join(last)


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
