from decimal import Decimal

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.language import in_language


def without_padding(gpa: Decimal) -> Decimal:
    """3.5 for the stored 3.5000."""
    return Decimal(f"{gpa.normalize():f}")


def student_label(name: str, number: str) -> str:
    return gettext("%(name)s (%(number)s)") % {"name": name, "number": number}


class College(models.Model):
    name = models.CharField(_("College"), max_length=100, unique=True)
    name_en = models.CharField(_("English name"), max_length=200, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return in_language(self.name, self.name_en)


class Major(models.Model):
    code = models.CharField(_("Major code"), max_length=30, unique=True)
    name = models.CharField(_("Major name"), max_length=100)
    name_en = models.CharField(_("English name"), max_length=200, blank=True)
    college = models.ForeignKey(College, models.PROTECT, related_name="majors", verbose_name=_("College"))

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return in_language(self.name, self.name_en)


class Student(models.Model):
    number = models.CharField(_("Student number"), max_length=40, unique=True)
    name = models.CharField(_("Name"), max_length=100)
    major = models.ForeignKey(Major, models.PROTECT, related_name="students", verbose_name=_("Major"))
    cohort = models.CharField(_("Cohort"), max_length=20)
    class_name = models.CharField(_("Class"), max_length=100, blank=True)
    gender = models.CharField(_("Gender"), max_length=10, blank=True)
    phone = models.CharField(_("Phone"), max_length=40, blank=True)
    gpa = models.DecimalField(_("GPA"), max_digits=7, decimal_places=4, null=True, blank=True)
    email = models.EmailField(_("E-mail"), blank=True)
    login_name = models.CharField(_("Login name"), max_length=150, blank=True, db_index=True)
    category = models.CharField(_("Admission category"), max_length=50, blank=True)
    failed_courses = models.PositiveSmallIntegerField(_("Failed courses"), null=True, blank=True)
    subjects = models.JSONField(_("Entrance-exam subjects"), default=list, blank=True)
    # The cells of the further columns that the office keeps, by the name of each `RosterColumn`.
    facts = models.JSONField(_("Further facts"), default=dict, blank=True)
    # No file has claimed to hold all their course marks, so a course without a mark may have been taken.
    has_partial_marks = models.BooleanField(_("Course marks may be incomplete"), default=False)
    has_transferred = models.BooleanField(_("Has changed major before"), default=False)
    is_enrolled = models.BooleanField(_("On the roster"), default=True)
    # The roster's word that took the student off it, such as 退学. Empty for everyone else.
    status = models.CharField(_("Enrolment status"), max_length=50, blank=True)

    class Meta:
        ordering = ["number"]
        indexes = [models.Index(fields=["major", "cohort"])]

    def __str__(self) -> str:
        return student_label(self.name, self.number)


class RosterColumnQuerySet(models.QuerySet["RosterColumn"]):
    def further(self) -> "RosterColumnQuerySet":
        """Those whose values are among the students' `facts`."""
        return self.filter(field="")


class RosterColumn(models.Model):
    """A further column of the roster that the office keeps, such as 处分 or CET-4."""

    name = models.CharField(_("Column"), max_length=100, unique=True)
    # Such as 无. Without it, an empty cell is an unknown fact.
    blank_means = models.CharField(_("An empty cell means"), max_length=50, blank=True)
    # For a column such as 性别 that was kept before students had a field for it: that field's name.
    # The values are there, and the column remains so that conditions on it go on working.
    field = models.CharField(max_length=20, blank=True)

    objects = RosterColumnQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class CourseMark(models.Model):
    """One attempt at one course, as the student system exports it."""

    student = models.ForeignKey(Student, models.CASCADE, related_name="course_marks")
    code = models.CharField(_("Course code"), max_length=40, blank=True)
    course = models.CharField(_("Course"), max_length=100, db_index=True)
    term = models.CharField(_("Term"), max_length=40, blank=True)
    # Such as 补考 or 重修. Empty for the ordinary exam.
    attempt = models.CharField(_("Kind of attempt"), max_length=40, blank=True)
    # As written: a number, or a grade such as 优秀.
    mark = models.CharField(_("Course mark"), max_length=20, blank=True)

    other_labels = {
        "held": _("Marks held"),
        "added": _("Marks added"),
        "replaced": _("Marks replaced or removed"),
    }

    def __str__(self) -> str:
        return self.course
