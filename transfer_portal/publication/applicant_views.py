"""The list of applicants: the office previews and announces it, and anyone reads it."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import leave_to_worker
from transfer_portal.core.forms import ReasonField
from transfer_portal.core.pages import bind, form_page
from transfer_portal.core.refusals import Refusal
from transfer_portal.core.roles import OFFICE
from transfer_portal.core.tables import CohortColumn, SearchForm
from transfer_portal.publication import applicants
from transfer_portal.publication.applicants import Draft, PublicApplicant
from transfer_portal.publication.editions import Edition, edition_of
from transfer_portal.publication.lists import searchable
from transfer_portal.publication.models import ApplicantList
from transfer_portal.publication.sizes import needs_worker
from transfer_portal.reviews.queries import has_review
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.views import office_context

APPLICANTS_PER_PAGE = 200
USUAL_WEEKDAYS = 3


class TermsForm(forms.Form):
    scope = forms.ChoiceField(
        label=_("Who is listed"), choices=ApplicantList.Scope.choices, widget=forms.RadioSelect
    )
    layout = forms.ChoiceField(
        label=_("How they are listed"), choices=ApplicantList.Layout.choices, widget=forms.RadioSelect
    )
    starts_on = forms.DateField(
        label=_("First day of the announcement"), widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )
    ends_on = forms.DateField(
        label=_("Last day of the announcement"),
        help_text=_("Three weekdays after today are suggested. Allow for public holidays yourself."),
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
    )
    note = ReasonField(
        label=_("Note to readers"),
        help_text=_("For example, whom to tell of a mistake. Everyone can read this."),
        required=False,
        # It travels in the preview's address.
        max_length=300,
    )

    def __init__(self, data: Any, round: Round) -> None:
        today = timezone.localdate()
        initial = {
            "scope": ApplicantList.Scope.ALL,
            "layout": ApplicantList.Layout.NAMES if round.has_several_choices else ApplicantList.Layout.PLANS,
            "starts_on": today,
            "ends_on": applicants.weekday_after(today, USUAL_WEEKDAYS),
        }
        super().__init__(data if "layout" in data else None, initial=initial)
        self.round = round
        if not has_review(round):
            self.fields["scope"].widget, self.fields["scope"].disabled = forms.HiddenInput(), True
        if round.has_several_choices:
            self.fields["layout"].help_text = gettext(
                "Students make several choices. Listing them by major or plan tells every college "
                "where else its applicants applied."
            )

    def draft(self) -> Draft | None:
        """None, with the errors on the form, unless a list can be announced on these terms."""
        if not self.is_valid():
            return None
        draft = Draft(ApplicantList(round=self.round, **self.cleaned_data))
        try:
            draft.check()
        except Refusal as refusal:
            self.add_error(refusal.field, str(refusal))
            return None
        return draft


class ConfirmForm(forms.Form):
    previewed = forms.CharField()


class ApplicantTable(tables.Table):
    plan = tables.Column(_("Applied major"))
    number = tables.Column(_("Student number"))
    name = tables.Column(_("Name"))
    cohort = CohortColumn(_("Cohort"))
    home = tables.Column(_("Current major"))

    class Meta:
        orderable = False


@allow(*OFFICE)
def announce_applicants(request: SignedInRequest, round_id: int) -> HttpResponse:
    """The terms are in the address, so that the preview has pages. A post confirms it."""
    round = get_object_or_404(Round, pk=round_id)
    terms = TermsForm(request.GET, round)
    draft = terms.draft()
    context = office_context(round, gettext("Announce the applicants"), closed=applicants.why_not_now(round))
    if draft is None or "edit" in request.GET:
        versions = list(round.applicant_lists.select_related("announced_by"))
        latest = versions[0] if versions and not context["closed"] else None
        context |= {
            "form": terms,
            "versions": versions,
            "public": applicants.public_applicant_list(round),
            "is_shown": Edition(round).named is None,
            "is_outdated": latest and Draft(latest).fingerprint != latest.fingerprint,
        }
        return render(request, "publication/applicants_terms.html", context)

    def save(data: dict[str, Any]) -> str:
        leave_to_worker(request, context["title"], is_large=needs_worker(round))
        applicants.announce_applicants(request.user, draft.terms, data["previewed"])
        return request.path

    context |= {"draft": draft, "listing": draft.terms, "note": draft.terms.note, "terms": terms}
    context |= _searched(request, draft.terms, applicants.masked(round, draft.rows))
    template, done = "publication/applicants_preview.html", gettext("The list of applicants is saved.")
    return form_page(request, bind(ConfirmForm, request), save, context, template=template, done=done)


@require_safe
@never_cache
def public_applicants(request: HttpRequest, round_id: int) -> HttpResponse:
    edition = edition_of(round_id)
    round, listing = edition.round, applicants.public_applicant_list(edition.round)
    if listing is None:
        raise Http404
    context: dict[str, Any] = {
        "title": gettext("%(round)s: list of applicants") % {"round": round},
        "round": round,
        "listing": listing,
        "edition": edition,
        "note": edition.masked(listing.note),
    }
    # Beside the transfers, a list of everybody names those who were turned away.
    if edition.named is None:
        name = ("applicants", listing.version)
        rows = edition.cached(name, lambda: applicants.masked(round, list(listing.rows.all())))
        context |= _searched(request, listing, rows)
    return render(request, "publication/applicants.html", context)


def _searched(request: HttpRequest, listing: ApplicantList, rows: list[PublicApplicant]) -> dict[str, Any]:
    search = SearchForm(request.GET)
    if words := searchable(search.words()):
        rows = [row for row in rows if row.has(words)]
    table = ApplicantTable(rows, exclude=[] if listing.is_by_plan else ["plan"])
    tables.RequestConfig(request, paginate={"per_page": APPLICANTS_PER_PAGE}).configure(table)
    return {"search": search, "table": table}
