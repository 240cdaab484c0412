import django_tables2 as tables
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control

from transfer_portal.applications.materials import asked_in
from transfer_portal.core.tables import SearchForm, table_page
from transfer_portal.desks.tables import PublicPlanTable, PublicQuotaTable
from transfer_portal.intake.terms import ChoiceRule, Leaving
from transfer_portal.publication.applicants import public_applicant_list
from transfer_portal.publication.editions import Edition
from transfer_portal.publication.models import Announcement
from transfer_portal.rounds.eligibility import Eligibility, requirements
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.names import Names
from transfer_portal.rounds.tables import QuotaTable, matching
from transfer_portal.rounds.wording import (
    choices_in_words,
    how_choices_are_taken,
    plans_total,
    review_in_words,
    rule_in_words,
)

MOST_MAJORS_ON_A_PAGE = 500


def public_rounds() -> QuerySet[Round]:
    announced = Exists(Announcement.objects.filter(round=OuterRef("pk")))
    return Round.objects.exclude(stage=Stage.DRAFT).annotate(has_lists=announced)


def round_list(request: HttpRequest) -> HttpResponse:
    return render(
        request, "desks/public_rounds.html", {"title": _("Public information"), "rounds": public_rounds()}
    )


@cache_control(no_cache=True)
def round_page(request: HttpRequest, round_id: int) -> HttpResponseBase:
    round = get_object_or_404(public_rounds(), pk=round_id)
    edition, rules = Edition(round), Eligibility(round).rules
    for rule in rules.values():
        rule.note = edition.masked(rule.note)
    context = {
        "title": str(round),
        "round": round,
        "general_rule": rules.get(None),
        "general": requirements(rules.get(None)),
        "notice": edition.masked(round.notice),
        "amendments": edition.amendments(),
        "rule": review_in_words(round) if round.has_only_quotas else rule_in_words(round),
        "choices": choices_in_words(round),
        "revoked": round.transfers.exclude(revoked_at=None).count() if round.is_closed else 0,
        "asked": asked_in(round),
        "has_schemes": round.has_assessments and round.schemes.exists(),
        "has_applicant_list": public_applicant_list(round) is not None,
    }
    table: tables.Table
    if round.has_plan_table:
        plans, search = Names(round).plans(round.plans.with_terms()), SearchForm(request.GET)
        table = PublicPlanTable(matching(plans, search.words()), round, rules)
        total = plans_total([plan.terms for plan in plans])
        context["shares_seats"] = any(len(plan.majors.all()) > 1 for plan in plans)
        context |= {"search": search, "total": total, "leaving_table": _leaving_table(round)}
    else:
        table = PublicQuotaTable(round, rules)
    return table_page(
        request, table, context, template="desks/public_round.html", per_page=MOST_MAJORS_ON_A_PAGE
    )


def _leaving_table(round: Round) -> QuotaTable | None:
    """The majors of which the round's rule on leaving does not say all."""
    table = QuotaTable(round)
    table.orderable = False
    if round.leaving != Leaving.RANKED:
        table.data.data = [quota for quota in table.data if quota.leaving not in ("", round.leaving)]
    return table if table.data.data else None


def how_it_works(request: HttpRequest) -> HttpResponse:
    context = {"title": _("How it works"), "choice_rules": [*map(how_choices_are_taken, ChoiceRule)]}
    return render(request, "desks/how_it_works.html", context)
