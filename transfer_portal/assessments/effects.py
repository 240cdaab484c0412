"""What a change to a scheme would do to the work that rests on it, and what it has left to be done again."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Choice
from transfer_portal.assessments.candidates import Gap
from transfer_portal.assessments.designs import Design
from transfer_portal.assessments.models import Mark, Placement, Scheme, Shortlist, Step
from transfer_portal.assessments.results import Assessment, assess
from transfer_portal.core.decimals import as_text
from transfer_portal.core.language import join_names
from transfer_portal.rounds.models import AdmissionPlan, Round, Stage

# A released mark says something else once one of these has changed.
MEANING = ("name", "source", "fact", "full_mark", "pass_mark", "panel_size", "panel_rule")
OPEN_STAGES = (Stage.DRAFT, Stage.APPLYING, Stage.RANKING, Stage.ALLOCATING)


def obstacle(actor: User, round: Round, plans: Sequence[AdmissionPlan]) -> str:
    """Why this person cannot change how these plans are assessed just now, if so."""
    if round.is_closed:
        return _("The round is final, so its schemes cannot change.")
    if round.stage not in OPEN_STAGES:
        return _("The lists have been announced, so a scheme can no longer change.")
    applied_to = Choice.objects.standing().filter(plan__in=plans).values("plan")
    lists = round.plans.with_terms().filter(pk__in=applied_to)
    if signed := lists.filter(ranking_list__signed_off_at__isnull=False):
        text = _(
            "The scheme cannot change while these lists are signed off: %(plans)s. "
            "An officer can reopen them."
        )
        return text % {"plans": _names(signed)}
    now = timezone.now()
    late = lists.filter(ranking_list__reopened_until__lte=now)
    if round.stage != Stage.DRAFT and now >= round.ranking_deadline:
        late |= lists.exclude(ranking_list__reopening_reason__gt="")
    if not actor.is_officer and late:
        text = _("The ranking deadline has passed. Ask the office to allow a late submission of: %(plans)s.")
        return text % {"plans": _names(late)}
    return ""


def steps_in_use(scheme: Scheme, *, history: bool = True) -> set[int]:
    """The ids of those with marks, shortlists or sittings. A mark that was cleared is only `history`."""
    marks = (
        Mark.objects.all() if history else Mark.objects.filter(is_latest=True).exclude(kind=Mark.Kind.CLEARED)
    )
    used = Q(pk__in=marks.filter(step__scheme=scheme).values("step"))
    used |= Q(shortlists__isnull=False) | Q(sittings__isnull=False)
    return set(scheme.steps.filter(used).values_list("pk", flat=True))


class Effects:
    """Of putting the `new` design in place of the `old`. With no old one the scheme is being created."""

    def __init__(self, old: Design | None, new: Design) -> None:
        self.old, self.new = old, new
        before = old.plans if old else []
        self.joining = [plan for plan in new.plans if plan not in before]
        self.leaving = [plan for plan in before if plan not in new.plans]
        # Each stored step with what it becomes: None where it is removed.
        self.pairs = [(step, new.steps.get(key)) for key, step in old.steps.items()] if old else []

    def refusals(self) -> Iterator[str]:
        if not self.old:
            return
        kept, held = (steps_in_use(self.old.scheme, history=history) for history in (True, False))
        for was, now in self.pairs:
            values = {"step": was}
            if now is None and was.pk in kept:
                yield _("%(step)s has marks, a shortlist or sittings, so it cannot be removed.") % values
            elif now and was.pk in held and (was.source, was.fact) != (now.source, now.fact):
                text = _("%(step)s has marks, a shortlist or sittings, so its source cannot change.")
                yield text % values

    @cached_property
    def dropped(self) -> list[Shortlist]:
        """The shortlists that the new design no longer has."""
        steps = [was for was, now in self.pairs if not (now and now.shortlist_multiple)]
        stored = Shortlist.objects.filter(step__in=[was for was, _now in self.pairs])
        return list(
            stored.filter(Q(step__in=steps) | Q(plan__in=self.leaving)).select_related("step", "plan")
        )

    @cached_property
    def recalled(self) -> list[Step]:
        """The steps whose released marks would now mislead."""
        is_rounded_anew = self.old is not None and self.old.scheme.places != self.new.scheme.places
        return [
            was
            for was, now in self.pairs
            if was.released_at
            and now
            and (
                (was.has_panel and is_rounded_anew)
                or any(getattr(was, name) != getattr(now, name) for name in MEANING)
            )
        ]

    def losses(self) -> Iterator[str]:
        """What must be confirmed before the change is made."""
        round = self.new.scheme.round
        if ranked := with_entries(round, self.joining):
            yield _(
                "These lists already have marks or exclusions: %(plans)s. Ranking them by the scheme will "
                "replace those, and the audit log will keep them. Export the lists first if you need them."
            ) % {"plans": _names(ranked)}
        if ranked := with_entries(round, self.leaving):
            yield left_as_they_are(ranked)
        yield from self._left_behind()
        for shortlist in self.dropped:
            text = _(
                "The shortlist “%(shortlist)s” will be deleted. If it was released, its applicants are told."
            )
            yield text % {"shortlist": shortlist}
        for step in self.recalled:
            yield _(
                "The released marks of %(step)s would now mean something else. "
                "They will be hidden until you release them again, and the applicants are told."
            ) % {"step": step}

    def _left_behind(self) -> Iterator[str]:
        if not self.leaving:
            return
        chosen, steps = Choice.objects.standing(), [was for was, _now in self.pairs]
        going = chosen.filter(plan__in=self.leaving).values("application")
        staying = chosen.filter(plan__in=self.new.plans).values("application")
        plans = {"plans": _names(self.leaving)}
        if Mark.objects.filter(step__in=steps, application__in=going).exists():
            text = _("The marks entered here are kept, but will no longer count for these plans: %(plans)s.")
            yield text % plans
        if Placement.objects.filter(step__in=steps, application__in=going).exclude(application__in=staying):
            text = _(
                "Applicants to these plans have places in sittings. Take them out afterwards: %(plans)s."
            )
            yield text % plans


def with_entries(round: Round, plans: Sequence[AdmissionPlan]) -> list[AdmissionPlan]:
    """Those whose ranking lists hold something."""
    lists = round.ranking_lists.filter(plan__in=plans, entries__isnull=False)
    found = set(lists.values_list("plan", flat=True))
    return [plan for plan in plans if plan.pk in found]


def left_as_they_are(plans: Sequence[AdmissionPlan]) -> str:
    return _(
        "These lists keep their present order and exclusions, but will no longer follow the marks: %(plans)s."
    ) % {"plans": _names(plans)}


def aftermath(scheme: Scheme) -> Iterator[str]:
    """What no longer follows from the scheme as it now stands."""
    plan_ids = list(scheme.uses.values_list("plan", flat=True))
    assessments = list(assess(scheme.round, plan_ids).values())
    for step in scheme.steps.all():
        over = {
            str(one.application)
            for assessment in assessments
            for one in assessment.takers[step.pk]
            if one.marks[step.pk].gap == Gap.ABOVE_FULL_MARK
        }
        if over:
            text = _("%(step)s: these candidates have a mark above the full mark of %(full)s: %(names)s")
            yield text % {"step": step, "full": as_text(step.full_mark), "names": join_names(sorted(over))}
        if stale := [one.plan for one in assessments if step.pk in one.draws and one.draws[step.pk].is_stale]:
            text = _("%(step)s: these plans' shortlists no longer follow. Draw them up again: %(plans)s.")
            yield text % {"step": step, "plans": _names(stale)}
    if stale := _out_of_date(scheme.round, assessments):
        text = _("These lists no longer follow from the marks. Rank them again before sign-off: %(plans)s.")
        yield text % {"plans": _names(stale)}


def _out_of_date(round: Round, assessments: Sequence[Assessment]) -> list[AdmissionPlan]:
    """The plans whose lists show other totals, or another order, than the marks give."""
    lists = round.ranking_lists.filter(plan__in=[one.plan for one in assessments], entries__isnull=False)
    rows = lists.values_list("plan", "entries__application", "entries__marks")
    listed = {(plan, pk): (marks.get("rank"), marks.get("score", "")) for plan, pk, marks in rows}
    begun = {plan for plan, _pk in listed}
    return [
        each.plan
        for each in assessments
        if each.plan.pk in begun
        and any(
            listed.get((each.plan.pk, one.application.pk), (None, "")) != (one.rank, as_text(one.total))
            for one in each.candidates
        )
    ]


def _names(plans: Iterable[AdmissionPlan]) -> str:
    return join_names([*map(str, plans)])
