from typing import Any

from django.db.models import Count
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Major
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.roles import Role
from transfer_portal.core.tables import SearchForm, table_page
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.quota_forms import FILLS, EarlierFill, GridForm
from transfer_portal.rounds.quotas import Limits, roster_counts, set_quotas
from transfer_portal.rounds.tables import QuotaTable


@allow(Role.OFFICER, reader=Role.AUDITOR)
def quotas(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    round = get_object_or_404(Round, pk=round_id)
    title = _("Rule on leaving") if round.has_plan_table else _("Quotas")
    context: dict[str, Any] = {"title": title, "round": round, "layout": "rounds/office.html"}
    if round.is_closed or not request.user.is_officer or "export" in request.GET:
        search = context["search"] = SearchForm(request.GET)
        return table_page(request, QuotaTable(round, search.words()), context)

    majors = list(Major.objects.select_related("college"))
    on_roster = roster_counts(round.cohorts)
    saved = {quota.major_id: Limits.of(quota) for quota in round.quotas.all()}
    # A major added to the catalogue after the round was made joins it at the next save.
    grid = {m.pk: saved.get(m.pk) or Limits(0, 0, 0).resized(on_roster.get(m.pk, 0)) for m in majors}
    fills = [kind(round, data=request.GET if request.GET.get("fill") == kind.key else None) for kind in FILLS]
    if round.has_plan_table and not round.ranks_leavers:
        fills = []
    for fill in fills:
        if fill.is_valid():
            grid = fill.filled(grid)
    shape = {"as_caps": "caps" in request.GET, "asks_rules": "leaving" in request.GET}
    form = bind(GridForm, request, round=round, majors=majors, grid=grid, **shape)

    def save(data: dict[str, Any]) -> str:
        set_quotas(
            request.user,
            round,
            form.grid,
            later_choices=form.later_choices(),
            revision=data["revision"],
            reason=data.get("reason", ""),
        )
        return reverse("rounds:quotas", args=[round.pk]) + ("?caps" if form.as_caps else "")

    form.is_valid()
    leaving, arriving = _demand(round, "home_major"), _demand(round, "choices__major")
    context |= {
        "fills": [fill for fill in fills if not isinstance(fill, EarlierFill) or fill.others],
        "has_fill_errors": any(fill.errors for fill in fills),
        "is_untouched": round.stage == Stage.DRAFT
        and not any(one.most_out or one.most_in for one in saved.values()),
        "is_unsaved": grid != saved,
        "rows": [
            (row, *(counts.get(row.major.pk, 0) for counts in (on_roster, leaving, arriving)))
            for row in form.rows()
        ],
    }
    done = _("The rules on leaving are saved.") if round.has_plan_table else _("The quotas are saved.")
    return form_page(request, form, save, context, template="rounds/quotas.html", done=done)


def _demand(round: Round, side: str) -> dict[int, int]:
    return dict(round.applications.standing().values_list(side).annotate(Count("pk")))
