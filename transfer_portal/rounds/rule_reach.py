"""A rule put to the whole roster, so that a slip shows before students meet it."""

from collections import Counter
from dataclasses import dataclass

from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Student
from transfer_portal.core.language import join_names
from transfer_portal.rounds.condition_reach import students_of
from transfer_portal.rounds.conditions import Verdict, mentions
from transfer_portal.rounds.eligibility import Eligibility, missing_subjects
from transfer_portal.rounds.models import EligibilityRule


@dataclass(frozen=True)
class Reach:
    summary: str
    warnings: list[str]


def reach_of(rule: EligibilityRule) -> Reach:
    """A major's rule is counted together with the round's own, by the first of the round's routes."""
    students = students_of(rule.round)
    eligibility = Eligibility(rule.round, students)

    def verdict(student: Student, route: str) -> Verdict:
        return min(eligibility.verdict(student, major_id, route) for major_id in {None, rule.major_id})

    first, *others = eligibility.routes
    counts = Counter(verdict(student, first) for student in students)
    text = _("Of the %(all)s students in the round's cohorts, %(passing)s meet the rules.")
    summary = [text % {"all": len(students), "passing": counts[Verdict.MET]}]
    if counts[Verdict.UNKNOWN]:
        text = _("Those who may apply but would go to review, as a fact is unknown: %(count)s.")
        summary.append(text % {"count": counts[Verdict.UNKNOWN]})
    if others:
        summary.append(
            _("They are counted as applying by the route “%(route)s”.") % {"route": first or _("Ordinary")}
        )
    is_open = counts[Verdict.UNMET] < len(students) or any(
        verdict(student, route) != Verdict.UNMET for route in others for student in students
    )
    warnings = [] if is_open else [_("Nobody can apply under these rules. Check them against the roster.")]
    return Reach(" ".join(summary), warnings + _gaps(rule, students))


def _gaps(rule: EligibilityRule, students: list[Student]) -> list[str]:
    """What the rule asks about and the roster does not have."""
    categories = {student.category for student in students}
    subjects = {subject for student in students for subject in student.subjects}
    refuses = not rule.round.reviewer
    asks_gpa = rule.min_gpa is not None or rule.top_percent
    gaps = [
        (
            _("Students who cannot apply because the roster has no GPA for them: %(what)s."),
            refuses and asks_gpa and sum(student.gpa is None for student in students),
        ),
        (
            _("Students who cannot apply because the roster does not count their failed courses: %(what)s."),
            refuses
            and rule.no_failed_courses
            and sum(student.failed_courses is None for student in students),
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
