"""The office's search among a round's applications."""

from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.names import tidy
from transfer_portal.applications.models import Application, Choice
from transfer_portal.catalog.models import College, Major
from transfer_portal.core.tables import SearchForm
from transfer_portal.intake.labels import cohort_label
from transfer_portal.rounds.models import AdmissionPlan, Round


class ApplicationSearch(SearchForm):
    home_college = forms.ModelChoiceField(
        College.objects.all(), label=_("Home college"), required=False, empty_label=_("All")
    )
    college = forms.ModelChoiceField(
        College.objects.all(), label=_("Receiving college"), required=False, empty_label=_("All")
    )
    major = forms.ModelChoiceField(
        Major.objects.all(), label=_("Major"), required=False, empty_label=_("All")
    )
    cohort = forms.ChoiceField(label=_("Cohort"), required=False)
    status = forms.ChoiceField(
        label=_("Status"), choices=[("", _("All")), *Application.Status.choices], required=False
    )

    def __init__(self, query: QueryDict, round: Round) -> None:
        super().__init__(query)
        self.round = round
        self.fields["q"].label = gettext("Name, student number or receipt code")
        cohorts = [(cohort, cohort_label(cohort)) for cohort in sorted(round.cohorts)]
        self.fields["cohort"].choices = [("", gettext("All")), *cohorts]  # type: ignore[attr-defined]
        if len(cohorts) < 2:
            del self.fields["cohort"]

    def found(self) -> QuerySet[Application]:
        """A major finds its leavers as well as its applicants. Any of an application's choices counts."""
        found = self.round.applications.with_choices()
        if words := tidy(self.words()):
            found = found.filter(
                Q(student__number__contains=words) | Q(student__name__icontains=words) | Q(code__iexact=words)
            )
        chosen = {name: value for name, value in self.cleaned_data.items() if value}
        if college := chosen.get("home_college"):
            found = found.filter(home_major__in=list(college.majors.all()))
        if college := chosen.get("college"):
            found = found.filter(_choosing(self.round.plans.of_colleges([college.pk])))
        if major := chosen.get("major"):
            found = found.filter(Q(home_major=major) | _choosing(self.plans(), major=major))
        return found.filter(**{name: chosen[name] for name in ("cohort", "status") if name in chosen})

    def plans(self) -> QuerySet[AdmissionPlan]:
        """Those of the major that is searched for."""
        major = self.cleaned_data.get("major")
        return self.round.plans.with_terms().filter(majors=major) if major else self.round.plans.none()


def _choosing(plans: QuerySet[AdmissionPlan], **more: Major) -> Q:
    choices = Choice.objects.filter(plan__in=list(plans.values_list("pk", flat=True)), **more)
    return Q(pk__in=choices.values("application"))
