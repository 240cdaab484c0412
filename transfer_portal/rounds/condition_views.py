"""Adding, changing and removing one condition of a rule."""

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Major
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.rounds.condition_forms import ConditionForm
from transfer_portal.rounds.condition_reach import Trial
from transfer_portal.rounds.condition_wording import sentence
from transfer_portal.rounds.conditions import Condition, read
from transfer_portal.rounds.forms import AmendingForm
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.rule_services import RULE_STAGES, set_condition
from transfer_portal.rounds.rule_views import EVERY_APPLICANT, rule_title, rules_url, tell_reach
from transfer_portal.rounds.views import office_context, turned_away


@dataclass(frozen=True)
class Scope:
    """The rule that an address names: the round's own, or a major's."""

    round: Round
    major: Major | None

    @classmethod
    def at(cls, round_id: int, scope: str) -> "Scope":
        major = None if scope == EVERY_APPLICANT else get_object_or_404(Major, pk=int(scope))
        return cls(get_object_or_404(Round, pk=round_id), major)

    @property
    def url(self) -> str:
        if self.major:
            return reverse("rounds:major_rule", args=[self.round.pk, self.major.pk])
        return reverse("rounds:general_rule", args=[self.round.pk])

    def condition(self, key: str) -> Condition | None:
        rule = self.round.rules.filter(major=self.major).first()
        return next((one for one in read(rule.conditions if rule else []) if one.key == key), None)


def _gone(request: SignedInRequest, rule: Scope) -> HttpResponse:
    messages.info(request, _("That condition has already been changed or removed."))
    return redirect(rule.url)


@allow(Role.OFFICER)
def edit(request: SignedInRequest, round_id: int, scope: str, key: str = "") -> HttpResponse:
    rule = Scope.at(round_id, scope)
    if response := turned_away(request, rule.round, RULE_STAGES, rules_url(rule.round)):
        return response
    old = rule.condition(key)
    if key and not old and request.method != "POST":
        return _gone(request, rule)
    form = bind(ConditionForm, request, round=rule.round, major=rule.major, old=old)

    def save(data: dict[str, Any]) -> str:
        majors, reason = [rule.major, *data.get("also", ())], data.get("reason", "")
        set_condition(
            request.user, rule.round, majors, key, data["condition"], revision=data["revision"], reason=reason
        )
        tell_reach(request, rule.round, rule.major)
        return rule.url

    title = _("Change a condition") if key else _("Add a condition")
    context = office_context(rule.round, title, intro=rule_title(rule.major), back=rule.url)
    if not form.is_preview:
        return form_page(request, form, save, context, template="rounds/condition.html")
    if form.is_valid():
        context["tally"] = Trial(rule.round).tally(form.cleaned_data["condition"])
    if "reason" in form.fields:
        form.fields["reason"].required = True
    return render(request, "rounds/condition.html", {"form": form, **context})


@allow(Role.OFFICER)
def remove(request: SignedInRequest, round_id: int, scope: str, key: str) -> HttpResponse:
    rule = Scope.at(round_id, scope)
    if response := turned_away(request, rule.round, RULE_STAGES, rules_url(rule.round)):
        return response
    old = rule.condition(key)
    if not old:
        return _gone(request, rule)
    form = bind(AmendingForm, request)
    form.ask_revision_and_reason(rule.round)

    def save(data: dict[str, Any]) -> str:
        reason = data.get("reason", "")
        set_condition(
            request.user, rule.round, [rule.major], key, None, revision=data["revision"], reason=reason
        )
        tell_reach(request, rule.round, rule.major)
        return rule.url

    title, intro = _("Remove the condition"), f"{rule_title(rule.major)} · {sentence(old)}"
    context = office_context(rule.round, title, intro=intro, button=title, danger=True, back=rule.url)
    return form_page(request, form, save, context)
