"""A reviewer's queue. Cases are not stored, so it works them out in batches, as far as it is read."""

from collections.abc import Collection, Iterator
from functools import cached_property
from typing import cast

from django import forms
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.db.models.lookups import IsNull
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.access import visible_to
from transfer_portal.applications.models import Application, Choice
from transfer_portal.catalog.models import Major
from transfer_portal.core.tables import SearchForm
from transfer_portal.reviews.cases import Case, State
from transfer_portal.reviews.models import Decision, Review
from transfer_portal.reviews.queries import cases_for
from transfer_portal.rounds.eligibility import Eligibility
from transfer_portal.rounds.models import Reviewer, Round

UNDECIDED = "undecided"
OFFICE = "0"
# In applications. Each batch is larger than the last, so that a rare case costs few queries.
FIRST_BATCH, GROWTH = 250, 4
# The decision without which a case cannot be in a state.
DECISIONS = {
    State.ACCEPTED: Decision.ACCEPTED,
    State.REFUSED: Decision.REFUSED,
    **dict.fromkeys([State.RETURNED, State.SUPPLIED, State.OVERDUE], Decision.RETURNED),
}


class Queue(SearchForm):
    """The filters, and the reader's cases that pass them, by student number."""

    state = forms.ChoiceField(
        label=_("Status"),
        required=False,
        choices=[("", _("All")), (UNDECIDED, _("Not decided yet")), *State.choices],
    )
    reviewer = forms.ChoiceField(label=_("Reviewed by"), required=False)
    home = forms.ChoiceField(label=_("Current major"), required=False)
    major = forms.ChoiceField(label=_("Applied major"), required=False)
    unknowns = forms.ChoiceField(label=_("Unknown facts"), required=False)

    def __init__(self, query: QueryDict, round: Round, reader: User) -> None:
        """Drops a filter that would narrow nothing."""
        super().__init__(query)
        self.round, self.reader = round, reader
        self.applications = visible_to(reader).standing().filter(round=round)  # type: ignore[attr-defined]
        if not reader.is_office:
            self.applications = self._of_colleges(self.applications, reader.college_ids)
        for name, options in self._options().items():
            if len(options) > 1 or query.get(name) in options:
                choices = [("", gettext("All")), *sorted(options.items())]
                cast(forms.ChoiceField, self.fields[name]).choices = choices
            else:
                del self.fields[name]

    @cached_property
    def size(self) -> int:
        """In applications, before any filter."""
        return self.applications.count()

    def cases(self, *, start: str = "") -> Iterator[Case]:
        """From the student number `start` on."""
        found = self._narrowed().filter(student__number__gte=start) if start else self._narrowed()
        ids, size = list(found.order_by("student__number").values_list("pk", flat=True)), FIRST_BATCH
        while ids:
            yield from filter(self._matches, cases_for(self.reader, self.round, ids[:size]))
            ids, size = ids[size:], size * GROWTH

    def next_to_decide(self, *, start: str = "") -> Case | None:
        return next((case for case in self.cases(start=start) if case.is_to_decide), None)

    @cached_property
    def _wanted(self) -> dict[str, str]:
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if value and name != "q"}

    def _options(self) -> dict[str, dict[str, object]]:
        round, is_office = self.round, self.reader.is_office
        home_ids = list(self.applications.order_by().values_list("home_major", flat=True).distinct())
        homes = Major.objects.filter(pk__in=home_ids).select_related("college")
        plans = round.plans.with_terms()
        if not is_office and round.reviewer == Reviewer.RECEIVING:
            plans = plans.of_colleges(self.reader.college_ids)
        elif not is_office and round.has_several_choices:
            plans = plans.none()
        reviewers: dict[str, object] = {OFFICE: Reviewer.OFFICE.label} if is_office else {}
        if round.reviewer == Reviewer.HOME:
            colleges = [major.college for major in homes]
        else:
            colleges = [plan.ranking_college for plan in plans if round.reviewer == Reviewer.RECEIVING]
        reviewers |= {str(one.pk): one for one in colleges if is_office or one.pk in self.reader.college_ids}
        unknowns: dict[str, object] = {"some": _("With unknown facts"), "none": _("Without unknown facts")}
        return {
            "reviewer": reviewers,
            "home": {major.code: major for major in homes},
            "major": {major.code: major for plan in plans for major in plan.majors.all()},
            "unknowns": unknowns if Eligibility(round).may_have_unknowns else {},
        }

    def _narrowed(self) -> QuerySet[Application]:
        """Every application that can have a matching case, and perhaps others."""
        found, wanted = self.applications, self._wanted
        if words := self.words():
            found = found.filter(Q(student__number__icontains=words) | Q(student__name__icontains=words))
        if code := wanted.get("home"):
            found = found.filter(home_major=Major.objects.filter(code=code).first())
        if code := wanted.get("major"):
            found = _among(found, Choice.objects.filter(major__code=code))
        if decision := DECISIONS.get(cast(State, wanted.get("state"))):
            found = _among(found, Review.objects.filter(is_latest=True, decision=decision))
        if (college := wanted.get("reviewer", OFFICE)) != OFFICE:
            found = self._of_colleges(found, [int(college)])
        return found

    def _of_colleges(self, found: QuerySet[Application], ids: Collection[int]) -> QuerySet[Application]:
        if self.round.reviewer == Reviewer.HOME:
            return found.filter(home_major__in=list(Major.objects.filter(college__in=ids)))
        return _among(found, Choice.objects.filter(plan__in=list(self.round.plans.of_colleges(ids))))

    def _matches(self, case: Case) -> bool:
        tests = {
            "state": lambda value: value == case.state or (value == UNDECIDED and not case.is_decided),
            "reviewer": lambda value: value == (str(case.college.pk) if case.college else OFFICE),
            "home": lambda value: value == case.application.home_major.code,
            "major": lambda value: value in {major.code for major in case.majors_for(self.reader)},
            "unknowns": lambda value: (value == "some") == bool(case.unknown_keys),
        }
        return all(tests[name](value) for name, value in self._wanted.items())


def _among(applications: QuerySet[Application], rows: QuerySet) -> QuerySet[Application]:
    """Those that have one of the rows. Not `Exists`, which becomes a quadratic join on stale statistics."""
    own = Subquery(rows.filter(application=OuterRef("pk")).values("pk")[:1])
    return applications.filter(IsNull(own, False))
