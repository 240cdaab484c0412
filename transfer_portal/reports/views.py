from typing import Any

from django import forms
from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import described
from transfer_portal.core.files import download
from transfer_portal.core.language import join_names
from transfer_portal.core.roles import OFFICE
from transfer_portal.planning import charts
from transfer_portal.reports import documents, wording
from transfer_portal.reports.counts import Report, final_rounds, year_of

WRITERS = {"docx": documents.word_report, "xlsx": documents.excel_report}
GONE = {"invalid_choice": _("There is no final round for this choice. Choose again.")}


class ScopeForm(forms.Form):
    """Ticked rounds, or else a year, or else the latest year that has a final round."""

    year = forms.TypedChoiceField(label=_("Year"), coerce=int, required=False, error_messages=GONE)
    rounds = forms.TypedMultipleChoiceField(
        label=_("Rounds"),
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        error_messages=GONE,
    )

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.final = list(final_rounds())
        years = dict.fromkeys(map(year_of, reversed(self.final)))
        self["year"].field.choices = [(year, year) for year in years]  # type: ignore[attr-defined]
        self["rounds"].field.choices = [(one.pk, one) for one in reversed(self.final)]  # type: ignore[attr-defined]

    def report(self) -> Report | None:
        if not (self.final and self.is_valid()):
            return None
        if ticked := self.cleaned_data["rounds"]:
            return Report([round for round in self.final if round.pk in ticked])
        year = self.cleaned_data["year"] or year_of(self.final[-1])
        return Report([round for round in self.final if year_of(round) == year], year)


@allow(*OFFICE)
def yearly(request: SignedInRequest) -> HttpResponseBase:
    form = ScopeForm(request.GET)
    context: dict[str, Any] = {"title": _("Yearly report"), "form": form}
    if report := form.report():
        title = wording.title(report)
        if (ending := request.GET.get("export", "")) in WRITERS:
            file = download(WRITERS[ending](report), f"{title}.{ending}")
            return described(file, title, join_names([str(round) for round in report.rounds]))
        context |= {
            "title": title,
            "report": report,
            "conclusion": wording.conclusion(report),
            "sections": wording.sections(report),
            "definitions": wording.definitions(report),
            "trend": _trend_chart(report),
        }
    return render(request, "reports/yearly.html", context)


def _trend_chart(report: Report) -> list[charts.Chart]:
    text = gettext("%(transfers)s of %(applicants)s applicants transferred")
    return charts.bars(
        [
            (
                str(round),
                charts.Bar(
                    one.applicants,
                    one.transfers,
                    text % {"transfers": one.transfers, "applicants": one.applicants},
                ),
            )
            for round, one in report.trend.items()
        ]
    )
