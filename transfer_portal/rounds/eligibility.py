"""Who may apply, and to which major."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property

from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Student
from transfer_portal.core.language import join_names
from transfer_portal.rounds.models import EligibilityRule, Round

# Rosters and rules use the official and the everyday name alike.
SHORT_SUBJECTS = {"思想政治": "政治", "生物学": "生物"}


def requirements(rule: EligibilityRule | None) -> list[str]:
    """A rule's conditions, as the public reads them."""
    if rule is None:
        return []
    values = _values(rule)
    conditions = [
        (rule.min_gpa is not None, _("A GPA of at least %(gpa)s") % values),
        (rule.top_percent, _("A GPA in the top %(percent)s%% of your major and cohort") % values),
        (rule.no_failed_courses, _("No failed courses")),
        (rule.no_earlier_transfer, _("No earlier change of major")),
        (rule.barred_categories, _("Not admitted as: %(categories)s") % values),
        (rule.required_subjects, _("Entrance-exam subjects include: %(subjects)s") % values),
    ]
    return [text for applies, text in conditions if applies]


def why_outside(round: Round, student: Student) -> str:
    """Empty for a student whom the round is for."""
    if not student.is_enrolled and student.status:
        text = _("The roster gives the enrolment status “%(status)s”, with which nobody can change major.")
        return text % {"status": student.status}
    if not student.is_enrolled:
        return _("This student number is no longer on the roster.")
    if student.cohort not in round.cohorts:
        return _("This round is not for the cohort %(cohort)s.") % {"cohort": student.cohort}
    return ""


class Eligibility:
    """A round's rules, read once and put to any number of students."""

    def __init__(self, round: Round) -> None:
        self.round = round
        self.rules = {rule.major_id: rule for rule in round.rules.all()}
        self._classes: dict[tuple[int, str], list[Decimal]] = {}

    @cached_property
    def _exempt(self) -> set[int]:
        return set(self.round.exemptions.values_list("student", flat=True))

    def round_obstacles(self, student: Student) -> list[str]:
        """What stops the student from applying at all."""
        if outside := why_outside(self.round, student):
            return [outside]
        return self.major_obstacles(student, None)

    def major_obstacles(self, student: Student, major_id: int | None) -> list[str]:
        rule = self.rules.get(major_id)
        found = self._breaches(rule, student) if rule else []
        return [] if found and student.pk in self._exempt else found

    def _breaches(self, rule: EligibilityRule, student: Student) -> list[str]:
        found = self._gpa_breaches(rule, student)
        if rule.no_failed_courses and student.failed_courses is None:
            found.append(_("No failed courses are allowed, and the roster does not say if there are any."))
        elif rule.no_failed_courses and student.failed_courses:
            text = _("No failed courses are allowed, and the roster shows %(count)s.")
            found.append(text % {"count": student.failed_courses})
        if rule.no_earlier_transfer and student.has_transferred:
            found.append(_("Students who have changed major before cannot apply."))
        # Rosters write a category in full: 艺术 must also bar 艺术类, but 定向 must not bar 非定向.
        if any(bars(category, student.category) for category in rule.barred_categories):
            found.append(
                _("Students admitted as “%(category)s” cannot apply.") % {"category": student.category}
            )
        if missing := missing_subjects(rule, student.subjects):
            text = _(
                "These entrance-exam subjects are required, and the roster does not show them: %(list)s."
            )
            found.append(text % {"list": join_names(missing)})
        return found

    def _gpa_breaches(self, rule: EligibilityRule, student: Student) -> list[str]:
        if rule.min_gpa is None and not rule.top_percent:
            return []
        if student.gpa is None:
            return [_("There is a GPA requirement, and the roster shows no GPA.")]
        found = []
        values = {**_values(rule), "own": f"{student.gpa.normalize():f}"}
        if rule.min_gpa is not None and student.gpa < rule.min_gpa:
            found.append(_("A GPA of at least %(gpa)s is required, and the roster shows %(own)s.") % values)
        if rule.top_percent:
            gpas = self._class_gpas(student)
            place = 1 + len(gpas) - bisect_right(gpas, student.gpa)
            if place * 100 > rule.top_percent * len(gpas):
                text = _("A GPA in the top %(percent)s%% is required, and this one is %(place)s of %(size)s.")
                found.append(text % {**values, "place": place, "size": len(gpas)})
        return found

    def _class_gpas(self, student: Student) -> list[Decimal]:
        """One student's check reads only their class. A second class brings all the others with it."""
        key = (student.major_id, student.cohort)
        if not self._classes:
            self._classes[key] = _gpas_by_class(major=key[0], cohort=key[1])[key]
        return self._classes[key] if key in self._classes else self._every_class[key]

    @cached_property
    def _every_class(self) -> dict[tuple[int, str], list[Decimal]]:
        return _gpas_by_class()


def _gpas_by_class(**conditions: object) -> dict[tuple[int, str], list[Decimal]]:
    """Lowest first, by the major's id and the cohort."""
    students = Student.objects.filter(is_enrolled=True, **conditions).order_by("gpa")
    found = defaultdict(list)
    for major_id, cohort, gpa in students.values_list("major", "cohort", "gpa"):
        if gpa is not None:
            found[major_id, cohort].append(gpa)
    return found


def missing_subjects(rule: EligibilityRule, subjects: Iterable[str]) -> list[str]:
    taken = {SHORT_SUBJECTS.get(name, name) for name in subjects}
    return [name for name in rule.required_subjects if SHORT_SUBJECTS.get(name, name) not in taken]


def bars(barred: str, category: str) -> bool:
    barred, category = barred.casefold(), category.casefold()
    return barred in category and not any(no + barred in category for no in ("非", "non-", "not "))


def _values(rule: EligibilityRule) -> dict[str, object]:
    return {
        "gpa": rule.min_gpa,
        "percent": rule.top_percent,
        "categories": join_names(rule.barred_categories, most=100),
        "subjects": join_names(rule.required_subjects, most=100),
    }
