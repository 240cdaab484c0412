import django_tables2 as tables
from django.db.models import Max, OuterRef, Prefetch, QuerySet, Subquery
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.applications.materials import Asked, asking
from transfer_portal.applications.models import Application, Choice, Version, choice_keys
from transfer_portal.applications.summaries import labels
from transfer_portal.catalog.models import Major, Student
from transfer_portal.core.components import tag
from transfer_portal.core.tables import CohortColumn, YesNoColumn
from transfer_portal.intake.wording import join_all
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.names import Names


class ChoiceColumn(tables.Column):
    """The major at one position of each application, which must come from `with_choices`."""

    def __init__(self, label: str, position: int, names: Names) -> None:
        super().__init__(label, accessor=f"majors__{position - 1}")
        self.position, self.names = position, names

    def render(self, value: Major) -> str:
        return str(self.names.major(value))

    def order(
        self, queryset: QuerySet[Application], is_descending: bool
    ) -> tuple[QuerySet[Application], bool]:
        choice = Choice.objects.filter(application=OuterRef("pk"), position=self.position)
        code = Subquery(choice.values("major__code"))
        order = code.desc(nulls_last=True) if is_descending else code.asc(nulls_last=True)
        return queryset.order_by(order, "student__number"), True


class ApplicationTable(tables.Table):
    number = tables.Column(
        accessor="student__number", linkify=("applications:detail", [tables.A("round_id"), tables.A("pk")])
    )
    name = tables.Column(accessor="student__name")
    cohort = CohortColumn()
    class_name = tables.Column(accessor="student__class_name")
    home_major = tables.Column()
    route = tables.Column(empty_values=())
    accepts_lower_year = YesNoColumn()
    phone = tables.Column(orderable=False, empty_values=())
    status = tables.Column()
    lacking = tables.Column(_("Still missing"), empty_values=(), orderable=False)
    updated_at = tables.DateTimeColumn(format="Y-m-d H:i")

    class Meta:
        order_by = "number"
        empty_text = _("No applications to show.")

    def __init__(self, applications: QuerySet[Application], round: Round) -> None:
        self.names = Names(round)
        plans = round.plans.all() if round.has_plan_table else []
        self.asking = asking(round.plans.all()).in_bulk()
        if self.asking:
            versions = Version.objects.only("application", "number", "evidence", "replies")
            applications = applications.prefetch_related(Prefetch("versions", versions))
        shown = {
            "phone": round.applications.exclude(phone="", student__phone="").exists(),
            "lacking": bool(self.asking),
            "cohort": len(round.cohorts) > 1,
            "class_name": Student.objects.exclude(class_name="").exists(),
            "route": any(plan.route for plan in plans),
            "accepts_lower_year": not plans or any(plan.receiving_cohort for plan in plans),
        }
        beyond = Choice.objects.filter(plan__round=round, position__gt=round.max_choices)
        count = beyond.aggregate(last=Max("position", default=round.max_choices))["last"]
        keys = choice_keys(round, count)
        super().__init__(
            applications,
            extra_columns=[
                (key, ChoiceColumn(label, position, self.names))
                for position, (key, label) in enumerate(zip(keys, labels(round, count), strict=True), 1)
            ],
            sequence=["number", "name", "cohort", "class_name", "home_major", *keys, "..."],
            exclude=[name for name, is_shown in shown.items() if not is_shown],
        )
        if round.is_closed and shown["class_name"]:
            # Those who moved have left the class of the major beside it.
            self.columns["class_name"].column.verbose_name = _("Present class")

    def render_home_major(self, value: Major) -> str:
        return str(self.names.major(value))

    def render_phone(self, record: Application) -> str:
        return self.value_phone(record) or self.default

    def value_phone(self, record: Application) -> str:
        """The roster's, if they gave none. A sheet of paper applications has no phones."""
        return "" if record.erased_at else record.phone or record.student.phone

    def render_lacking(self, record: Application) -> str:
        if record.erased_at:
            return gettext("Erased")
        plans = [self.asking[one.plan_id] for one in record.choices.all() if one.plan_id in self.asking]
        lacking = Asked.by(plans).lacking(record.latest.evidence, record.latest.replies)
        return join_all(lacking.names) if record.is_standing else ""

    def render_route(self, value: str) -> str:
        return value or gettext("Ordinary")

    def render_status(self, record: Application) -> SafeString:
        status = tag(record.get_status_display(), record.tone)
        return format_html("{} {}", status, tag(gettext("On paper"))) if record.on_paper else status

    def value_status(self, record: Application) -> str:
        return record.get_status_display()


class StudentTable(tables.Table):
    """Those who fit a search, for the office to pick whose paper form it has."""

    number = tables.Column()
    name = tables.Column()
    major = tables.Column()
    cohort = CohortColumn()
    class_name = tables.Column()
    has_applied = YesNoColumn(_("Has applied"))
    pk = tables.Column(_("Paper application"), exclude_from_export=True)

    class Meta:
        orderable = False

    def __init__(self, students: QuerySet[Student], round: Round) -> None:
        super().__init__(students)
        self.round = round

    def render_pk(self, record: Student) -> SafeString:
        url = reverse("applications:paper_form", args=[self.round.pk, record.pk])
        return format_html(
            '<a href="{}">{}<span class="unseen"> {}</span></a>', url, gettext("Key in"), record
        )
