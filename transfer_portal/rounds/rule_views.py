from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.catalog.models import Major
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import act, bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import SearchForm
from transfer_portal.intake.wording import matches
from transfer_portal.rounds import rule_services
from transfer_portal.rounds.condition_reach import Trial
from transfer_portal.rounds.conditions import read
from transfer_portal.rounds.eligibility import Eligibility, requirements
from transfer_portal.rounds.forms import ExemptionForm, RuleForm
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.names import Names
from transfer_portal.rounds.rule_reach import reach_of
from transfer_portal.rounds.tables import names_of
from transfer_portal.rounds.views import office_context, turned_away

# In a condition's address, in place of a major's id.
EVERY_APPLICANT = "all"
FEW_EXEMPTIONS = 4


def rule_title(major: Major | None) -> str:
    return (
        _("Rules for applying to %(major)s") % {"major": major} if major else _("Rules for every applicant")
    )


def tell_reach(request: SignedInRequest, round: Round, major: Major | None) -> None:
    saved = _("The rules are saved.")
    if rule := round.rules.filter(major=major).first():
        reach = reach_of(rule)
        level = messages.WARNING if reach.warnings else messages.SUCCESS
        messages.add_message(request, level, " ".join([saved, reach.summary, *reach.warnings]))
    else:
        messages.success(request, saved)


def rules_url(round: Round) -> str:
    return reverse("rounds:rules", args=[round.pk])


@allow(Role.OFFICER, reader=Role.AUDITOR)
def rules(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    by_major = Eligibility(round).rules
    receiving = round.quotas.filter(takes_applications=True, major__plans__round=round).distinct()
    exemptions = round.exemptions.select_related("student").order_by("student__number")
    search, student_search = SearchForm(request.GET), SearchForm(request.GET, prefix="exempt")
    context = office_context(
        round,
        _("Eligibility rules"),
        general_rule=by_major.get(None),
        general=requirements(by_major.get(None)),
        majors=[
            (quota.major, by_major.get(quota.major_id), requirements(by_major.get(quota.major_id)))
            for quota in Names(round).quotas(receiving.select_related("major__college"))
            if matches(search.words(), *names_of(quota.major))
        ],
        search=search,
        exemptions=[one for one in exemptions if matches(student_search.words(), one.student)],
        student_search=student_search if len(exemptions) > FEW_EXEMPTIONS else None,
        can_edit=request.user.is_officer and round.stage in rule_services.RULE_STAGES,
        can_exempt=request.user.is_officer and round.stage in rule_services.EXEMPTION_STAGES,
        can_end_exemption=request.user.is_officer and round.stage in rule_services.EXEMPTION_ENDING_STAGES,
    )
    return render(request, "rounds/rules.html", context)


@allow(Role.OFFICER)
def edit_rule(request: SignedInRequest, round_id: int, major_id: int | None = None) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    major = get_object_or_404(Major, pk=major_id) if major_id is not None else None
    if response := turned_away(request, round, rule_services.RULE_STAGES, rules_url(round)):
        return response
    rule = round.rules.filter(major=major).first()
    form = bind(RuleForm, request, round=round, rule=rule)

    def save(data: dict[str, Any]) -> str:
        values = {name: data[name] for name in rule_services.RULE_FIELDS}
        reason = data.get("reason", "")
        rule_services.set_rule(request.user, round, major, values, revision=data["revision"], reason=reason)
        tell_reach(request, round, major)
        return rules_url(round)

    intro = _(
        "They are checked against the roster when a student applies, and again before a run, an announcement "
        "and finalising. An earlier applicant who does not meet them must then be withdrawn or exempted."
    )
    context = office_context(round, rule_title(major), intro=intro, back=rules_url(round))
    context["scope"] = major.pk if major else EVERY_APPLICANT
    if rule and rule.conditions:
        context["tallies"] = map(Trial(round).tally, read(rule.conditions))
    return form_page(request, form, save, context, template="rounds/edit_rule.html")


@allow(Role.OFFICER)
def exempt(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    if response := turned_away(request, round, rule_services.EXEMPTION_STAGES, rules_url(round)):
        return response

    def save(data: dict[str, Any]) -> str:
        rule_services.exempt(request.user, round, **data)
        return rules_url(round)

    title = _("Exempt a student")
    intro = _(
        "The student may then apply whatever the eligibility rules say, and is ranked like anyone else."
    )
    context = office_context(round, title, intro=intro, button=title, back=rules_url(round))
    form = bind(ExemptionForm, request, initial={"student": request.GET.get("student", "")})
    return form_page(request, form, save, context, done=_("The student is exempt."))


@require_POST
@allow(Role.OFFICER)
def end_exemption(request: SignedInRequest, round_id: int, exemption_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    return act(
        request,
        lambda: rule_services.end_exemption(request.user, round, exemption_id),
        then=rules_url(round),
        done=_("The exemption has ended. An application already made must now meet the rules."),
    )
