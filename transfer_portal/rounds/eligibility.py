"""Who may apply, and to which major."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from django.utils.functional import lazy
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Student
from transfer_portal.core.decimals import as_text
from transfer_portal.core.language import join_names
from transfer_portal.rounds.condition_wording import sentences, why_not_met
from transfer_portal.rounds.conditions import ROUTE, SHORT_SUBJECTS, Judge, Verdict, mentions, read
from transfer_portal.rounds.models import EligibilityRule, Round

# Counting students and comparing keys read no sentence, so none is built for them.
_why_not_met = lazy(why_not_met, str)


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
    return [text for applies, text in conditions if applies] + sentences(rule.conditions)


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


class Finding(NamedTuple):
    """A requirement that is not known to be met. One with a `key` is unknown, and goes to review."""

    text: str
    key: str = ""


class Eligibility:
    """A round's rules, read once and put to any number of students.

    The facts of the `students` given are read together. A `major_id` names that major's own rule, and
    None the rule for every applicant: a choice must pass both.
    """

    def __init__(self, round: Round, students: Iterable[Student] = ()) -> None:
        self.round = round
        self.rules = {rule.major_id: rule for rule in round.rules.all()}
        self.conditions = {major_id: read(rule.conditions) for major_id, rule in self.rules.items()}
        self.judge = Judge(students)

    @cached_property
    def _exempt(self) -> set[int]:
        return set(self.round.exemptions.values_list("student", flat=True))

    @cached_property
    def routes(self) -> list[str]:
        """Those by which a student may be judged, the ordinary one first."""
        conditions = [condition for listed in self.conditions.values() for condition in listed]
        if all(test.fact != ROUTE for condition in conditions for test in condition.tests):
            return [""]
        return sorted({*self.round.plans.values_list("route", flat=True)}) or [""]

    @property
    def may_have_unknowns(self) -> bool:
        """Whether the rules can leave anything to review. It reads nothing about students."""
        return any(self.conditions.values()) or any(
            rule.min_gpa is not None or rule.top_percent or rule.no_failed_courses or rule.required_subjects
            for rule in self.rules.values()
            if self.round.reviewer
        )

    def round_obstacles(self, student: Student, route: str | None = None) -> list[str]:
        """What stops the student from applying by this route or, with None, by every route."""
        if outside := why_outside(self.round, student):
            return [outside]
        routes = self.routes if route is None else [route]
        return min((self.major_obstacles(student, None, one) for one in routes), key=len)

    def major_obstacles(self, student: Student, major_id: int | None, route: str = "") -> list[str]:
        return [str(one.text) for one in self._findings(student, major_id, route) if not one.key]

    def unknowns(self, student: Student, major_id: int | None, route: str = "") -> list[str]:
        """The requirements that the roster cannot settle. They stop nobody, and a reviewer judges them."""
        return [str(one.text) for one in self._findings(student, major_id, route) if one.key]

    def unknown_keys(self, student: Student, major_id: int | None, route: str = "") -> list[str]:
        """A key for each of `unknowns`: alike in every language, and new when the requirement changes."""
        findings = self._findings(student, major_id, route)
        return [f"{major_id or 'all'}:{one.key}" for one in findings if one.key]

    def verdict(self, student: Student, major_id: int | None, route: str = "") -> Verdict:
        """The rule as a whole, for counting: it words no condition."""
        findings = self._findings(student, major_id, route)
        return min((Verdict.UNKNOWN if one.key else Verdict.UNMET for one in findings), default=Verdict.MET)

    def _findings(self, student: Student, major_id: int | None, route: str) -> list[Finding]:
        rule = self.rules.get(major_id)
        if rule is None:
            return []
        found = [*self._gpa_findings(rule, student), *self._field_findings(rule, student)]
        for condition in self.conditions[major_id]:
            if (verdict := self.judge.verdict(condition, student, route)) != Verdict.MET:
                text = _why_not_met(condition, verdict, self.judge, student, route)
                found.append(Finding(text, condition.key if verdict == Verdict.UNKNOWN else ""))
        return [] if found and student.pk in self._exempt else found

    def _gap(self, text: str, key: str) -> Finding:
        """A fixed field that the roster leaves empty refuses the student, unless the round has a review."""
        return Finding(text, key if self.round.reviewer else "")

    def _field_findings(self, rule: EligibilityRule, student: Student) -> Iterator[Finding]:
        if rule.no_failed_courses and student.failed_courses is None:
            text = _("No failed courses are allowed, and the roster does not say if there are any.")
            yield self._gap(text, "failed_courses")
        elif rule.no_failed_courses and student.failed_courses:
            text = _("No failed courses are allowed, and the roster shows %(count)s.")
            yield Finding(text % {"count": student.failed_courses})
        if rule.no_earlier_transfer and student.has_transferred:
            yield Finding(_("Students who have changed major before cannot apply."))
        if any(mentions(category, student.category) for category in rule.barred_categories):
            text = _("Students admitted as “%(category)s” cannot apply.")
            yield Finding(text % {"category": student.category})
        if missing := missing_subjects(rule, student.subjects):
            text = _(
                "These entrance-exam subjects are required, and the roster does not show them: %(list)s."
            ) % {"list": join_names(missing)}
            key = f"subjects:{'+'.join(sorted(missing))}"
            yield Finding(text) if student.subjects else self._gap(text, key)

    def _gpa_findings(self, rule: EligibilityRule, student: Student) -> Iterator[Finding]:
        if rule.min_gpa is None and not rule.top_percent:
            return
        if student.gpa is None:
            text = _("There is a GPA requirement, and the roster shows no GPA.")
            yield self._gap(text, f"gpa:{as_text(rule.min_gpa)}:{as_text(rule.top_percent)}")
            return
        values = {**_values(rule), "own": as_text(student.gpa)}
        if rule.min_gpa is not None and student.gpa < rule.min_gpa:
            yield Finding(_("A GPA of at least %(gpa)s is required, and the roster shows %(own)s.") % values)
        if rule.top_percent:
            place, size = self.judge.facts.gpa_place(student)
            if place * 100 > rule.top_percent * size:
                text = _("A GPA in the top %(percent)s%% is required, and this one is %(place)s of %(size)s.")
                yield Finding(text % {**values, "place": place, "size": size})


def missing_subjects(rule: EligibilityRule, subjects: Iterable[str]) -> list[str]:
    taken = {SHORT_SUBJECTS.get(name, name) for name in subjects}
    return [name for name in rule.required_subjects if SHORT_SUBJECTS.get(name, name) not in taken]


def _values(rule: EligibilityRule) -> dict[str, object]:
    return {
        "gpa": rule.min_gpa,
        "percent": rule.top_percent,
        "categories": join_names(rule.barred_categories, most=100),
        "subjects": join_names(rule.required_subjects, most=100),
    }
