from collections.abc import Sequence
from typing import Any

import django_tables2 as tables
from django.db.models import Count
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import College, Major
from transfer_portal.core.components import tag
from transfer_portal.core.tables import NUMBER, TEXT, YesNoColumn
from transfer_portal.intake.labels import cohort_label, receiving_label, seats_value
from transfer_portal.intake.terms import Leaving, OpenTo, Terms
from transfer_portal.intake.wording import join_all, matches
from transfer_portal.rounds.models import AdmissionPlan, Quota, Round, Stage
from transfer_portal.rounds.names import Names

# A longer list has a search.
ROWS_ON_A_SCREEN = 12


class RoundTable(tables.Table):
    name = tables.Column(linkify=("desks:overview", [tables.A("pk")]))
    stage = tables.Column()
    cohorts = tables.Column(orderable=False)
    apply_deadline = tables.DateTimeColumn()
    ranking_deadline = tables.DateTimeColumn()
    action = tables.Column(_("Action"), accessor="pk", orderable=False, exclude_from_export=True)

    class Meta:
        empty_text = _("There is no round yet.")

    def render_name(self, record: Round) -> str:
        return str(record)

    def render_stage(self, record: Round) -> SafeString:
        return tag(record.get_stage_display(), record.tone)

    def render_cohorts(self, record: Round) -> str:
        return record.cohorts_label

    def render_action(self, record: Round) -> SafeString:
        url = reverse("assessments:copy_round", args=[record.pk])
        link = '<a href="{}">{}<span class="unseen"> {}</span></a>'
        return format_html(link, url, gettext("Copy this round"), record)


class QuotaTable(tables.Table):
    """It has only the columns that the round's rule needs."""

    code = tables.Column(_("Major code"), accessor="major__code")
    major = tables.Column(_("Major name"), order_by="major__code")
    college = tables.Column(_("College"), accessor="major__college", order_by="major__college_id")
    leaving = tables.Column(_("Rule on leaving"), empty_values=(), attrs=TEXT)
    enrolled = tables.Column(_("Enrolled"), attrs=NUMBER)
    floor = tables.Column(_("Floor"), attrs=NUMBER)
    most_net_out = tables.Column(_("Most out"), attrs=NUMBER, orderable=False)
    ceiling = tables.Column(_("Ceiling"), attrs=NUMBER, empty_values=())
    takes_applications = YesNoColumn(_("Takes applications"))
    takes_later_choices = YesNoColumn(_("Takes later choices"), accessor="plan__takes_later_choices")

    def __init__(self, round: Round, words: str = "") -> None:
        self.round = round
        rules = round.leaving_rules
        is_ranked = Leaving.RANKED in rules
        needed = {
            "leaving": round.has_plan_table or len(rules) > 1,
            "enrolled": is_ranked or not round.has_plan_table,
            "floor": is_ranked and not round.has_plan_table,
            "most_net_out": is_ranked and round.has_plan_table,
            "ceiling": not round.has_plan_table,
            "takes_applications": not round.has_plan_table,
            "takes_later_choices": round.quotas_limit_choices and bool(round.first_choice_majors()),
        }
        unused = [name for name, is_needed in needed.items() if not is_needed]
        quotas = Names(round).quotas(round.quotas.select_related("major__college", "plan"))
        super().__init__([one for one in quotas if matches(words, *names_of(one.major))], exclude=unused)

    def render_leaving(self, record: Quota) -> str:
        return str(Leaving(record.leaving or self.round.leaving).label)

    def render_floor(self, value: int, record: Quota) -> int | str:
        return value if (record.leaving or self.round.leaving) == Leaving.RANKED else "—"

    render_most_net_out = render_floor

    def render_ceiling(self, value: int | None) -> int | str:
        return gettext("No limit") if value is None else value


def names_of(major: Major) -> list[str]:
    """What a search finds a major by."""
    return [major.code, major.name, major.name_en, major.college.name, major.college.name_en]


def matching(plans: Sequence[AdmissionPlan], words: str) -> list[AdmissionPlan]:
    """The plans whose majors, college or route hold every word."""

    def texts(plan: AdmissionPlan) -> list[str]:
        majors = (f"{major.code} {major.name} {major.name_en}" for major in plan.majors.all())
        return [*majors, plan.ranking_college.name, plan.ranking_college.name_en, plan.route]

    return [plan for plan in plans if matches(words, *texts(plan))]


def plan_line(terms: Terms, majors: Sequence[Major], college: College) -> dict[str, Any]:
    return {
        "terms": terms,
        "majors": join_all(map(str, majors)),
        "college": str(college),
        "seats": terms.seats,
        "cohorts": join_all(map(cohort_label, terms.cohorts)) or gettext("Every cohort"),
        "receiving_cohort": receiving_label(terms),
        "open_to": str(OpenTo(terms.open_to).label),
        "route": terms.route or gettext("Ordinary"),
        "takes_later_choices": terms.takes_later_choices,
    }


def stored_line(plan: AdmissionPlan) -> dict[str, Any]:
    return {"plan": plan, **plan_line(plan.terms_in_force, list(plan.majors.all()), plan.ranking_college)}


class PlanTable(tables.Table):
    """Takes lines from `plan_line`. A term that no plan uses has no column."""

    majors = tables.Column(_("Receiving majors"), attrs={"td": {"class": "short-text"}})
    seats = tables.Column(_("Seats"), attrs=NUMBER, empty_values=())
    takes_later_choices = YesNoColumn(_("Takes later choices"))
    cohorts = tables.Column(_("Cohorts that may apply"))
    college = tables.Column(_("Receiving college"))
    receiving_cohort = tables.Column(_("Cohort joined"))
    open_to = tables.Column(_("Open to"))
    route = tables.Column(_("Route"))

    def __init__(self, lines: Sequence[dict[str, Any]], round: Round, unused: Sequence[str] = ()) -> None:
        usual = Terms(())
        rare = [
            name
            for name in ("receiving_cohort", "open_to", "route", "takes_later_choices")
            if all(getattr(line["terms"], name) == getattr(usual, name) for line in lines)
        ]
        idle = [] if round.has_several_choices else ["takes_later_choices"]
        super().__init__(lines, exclude=[*rare, *idle, *unused])

    @staticmethod
    def of_terms(table: Sequence[Terms], round: Round) -> "PlanTable":
        majors = Major.objects.in_bulk(field_name="code")
        colleges = College.objects.in_bulk(field_name="name")
        lines = [
            plan_line(round.in_force(one), [majors[code] for code in one.majors], colleges[one.college])
            for one in table
        ]
        preview = PlanTable(lines, round)
        preview.orderable = False
        return preview

    def render_seats(self, record: dict[str, Any]) -> int | str:
        return seats_value(record["terms"])


class OfficePlanTable(PlanTable):
    applicants = tables.Column(_("Applying in"), attrs=NUMBER)
    action = tables.Column(_("Action"), accessor="plan", orderable=False, exclude_from_export=True)

    def __init__(self, plans: Sequence[AdmissionPlan], round: Round, *, can_edit: bool) -> None:
        counts = dict(round.applications.standing().values_list("choices__plan").annotate(Count("pk")))
        lines = [{**stored_line(plan), "applicants": counts.get(plan.pk, 0)} for plan in plans]
        unused = {"applicants": round.stage == Stage.DRAFT, "action": not can_edit}
        super().__init__(lines, round, [name for name, is_unused in unused.items() if is_unused])

    def render_action(self, value: AdmissionPlan) -> SafeString:
        url = reverse("rounds:edit_plans", args=[value.round_id])
        link = '<a href="{}?plan={}">{}<span class="unseen"> {}</span></a>'
        return format_html(link, url, value.number, gettext("Edit"), value)
