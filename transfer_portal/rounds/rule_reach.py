"""A rule put to the whole roster, so that a slip shows before students meet it."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Student
from transfer_portal.core.language import join_names
from transfer_portal.rounds.conditions import mentions
from transfer_portal.rounds.eligibility import Eligibility, missing_subjects
from transfer_portal.rounds.models import EligibilityRule


@dataclass(frozen=True)
class Reach:
    summary: str
    warnings: list[str]


def reach_of(rule: EligibilityRule) -> Reach:
    """A major's rule is counted together with the round's own."""
    students = list(Student.objects.filter(is_enrolled=True, cohort__in=rule.round.cohorts).order_by())
    eligibility = Eligibility(rule.round)
    passing = sum(
        not any(eligibility.major_obstacles(student, major_id) for major_id in {None, rule.major_id})
        for student in students
    )
    summary = _("Of the %(all)s students in the round's cohorts, %(passing)s meet the rules.")
    warnings = [] if passing else [_("Nobody can apply under these rules. Check them against the roster.")]
    return Reach(summary % {"all": len(students), "passing": passing}, warnings + _gaps(rule, students))


def _gaps(rule: EligibilityRule, students: list[Student]) -> list[str]:
    """What the rule asks about and the roster does not have."""
    categories = {student.category for student in students}
    subjects = {subject for student in students for subject in student.subjects}
    asks_gpa = rule.min_gpa is not None or rule.top_percent
    gaps = [
        (
            _("Students who cannot apply because the roster has no GPA for them: %(what)s."),
            asks_gpa and sum(student.gpa is None for student in students),
        ),
        (
            _("Students who cannot apply because the roster does not count their failed courses: %(what)s."),
            rule.no_failed_courses and sum(student.failed_courses is None for student in students),
        ),
        (
            _("Nobody on the roster has these admission categories, so they bar nobody: %(what)s."),
            join_names(
                [word for word in rule.barred_categories if not any(mentions(word, c) for c in categories)]
            ),
        ),
        (
            _("Nobody on the roster has these entrance-exam subjects: %(what)s."),
            join_names(missing_subjects(rule, subjects)),
        ),
    ]
    return [text % {"what": what} for text, what in gaps if what]
