"""Setting a round's admission plans."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, NamedTuple

from django.conf import settings
from django.db import transaction
from django.db.models import F, Max
from django.utils.translation import gettext, override
from django.utils.translation import gettext_lazy as _

from transfer_portal.accounts.models import User
from transfer_portal.audit.log import Action, differences, values_of
from transfer_portal.catalog.models import College, Major
from transfer_portal.core.language import join_names
from transfer_portal.core.refusals import Refusal, require_reason, require_revision
from transfer_portal.core.roles import Role, require
from transfer_portal.intake.labels import plan_name
from transfer_portal.intake.terms import Limit, OpenTo, Terms, clashes
from transfer_portal.intake.wording import about
from transfer_portal.rounds.choices import later_choice_faults
from transfer_portal.rounds.locking import lock_round
from transfer_portal.rounds.models import AdmissionPlan, Amendment, Round, Stage
from transfer_portal.rounds.quotas import add_majors, roster_counts
from transfer_portal.rounds.stages import before_input_changes

PLAN_SET = Action("plan.set", _("Set an admission plan"))
PLAN_DELETED = Action("plan.delete", _("Deleted an admission plan"))
MAX_ROUTE_LENGTH = 50
YEAR = timedelta(days=365)
STORED_AS_GIVEN = (
    "receiving_cohort",
    "open_to",
    "route",
    "limit",
    "seats",
    "enrolled",
    "takes_later_choices",
)


class Wanted(NamedTuple):
    """A line of a table of plans. `number` is that of the stored plan it replaces, or None for a new one."""

    number: int | None
    terms: Terms


@transaction.atomic
def set_plans(actor: User, round: Round, table: Sequence[Wanted], *, revision: int, reason: str = "") -> int:
    """Make the round's plans exactly these, and return how many were added, changed or deleted."""
    require(actor, Role.OFFICER)
    round = lock_round(round.pk)
    if not round.has_plan_table:
        raise Refusal(
            gettext("This round limits arrivals by floors and ceilings, so it has no table of plans.")
        )
    stored = {plan.number: plan for plan in round.plans.with_terms()}
    table = [Wanted(number, settled(terms, stored.get(number or 0))) for number, terms in table]
    changed = [one for one in table if one.number not in stored or stored[one.number].terms != one.terms]
    dropped = [plan for number, plan in stored.items() if number not in {one.number for one in table}]
    if not changed and not dropped:
        return 0
    require_revision(revision, round.revision)
    if faults := [text for _place, text in table_faults(round, table)]:
        raise Refusal(*faults)
    before_input_changes(actor, round, reason)
    if round.stage != Stage.DRAFT:
        require_reason(reason)

    add_majors(round)
    last = round.plans.aggregate(last=Max("number", default=0))["last"]
    for plan in dropped:
        _log(PLAN_DELETED, actor, plan, _logged(plan), {}, reason)
        round.schemes.filter(uses__plan=plan).update(revision=F("revision") + 1)
        plan.delete()
    for number, terms in changed:
        if number in stored:
            plan, old = stored[number], _logged(stored[number])
        else:
            last += 1
            plan, old = AdmissionPlan(round=round, number=last), {}
        plan = _write(plan, terms)
        _log(
            PLAN_SET, actor, plan, *(differences(old, _logged(plan)) if old else ({}, _logged(plan))), reason
        )
    round.revision += 1
    round.save(update_fields=["revision"])
    return len(changed) + len(dropped)


def pair_with_stored(round: Round, table: Sequence[Terms]) -> list[Wanted]:
    """Tell which stored plan each line of a file or a copy replaces, so that its applicants stay with it."""
    left = {plan.number: plan.terms for plan in round.plans.with_terms()}
    by_identity = {terms.identity: number for number, terms in left.items()}
    numbers = [by_identity.pop(terms.identity, None) for terms in table]
    for number in filter(None, numbers):
        del left[number]
    for place, terms in enumerate(table):
        alike = [number for number, old in left.items() if numbers[place] is None and old.overlaps(terms)]
        if len(alike) == 1:
            numbers[place] = alike[0]
            del left[alike[0]]
    return [Wanted(number, terms) for number, terms in zip(numbers, table, strict=True)]


def cohort_shift(source: Round, round: Round) -> int:
    """By how many years the round's cohorts follow the source's or, if they differ in that, its opening."""
    old, new = sorted(source.cohorts), sorted(round.cohorts)
    if not all(cohort.isdecimal() for cohort in old + new):
        return 0
    shifts = {int(after) - int(before) for before, after in zip(old, new, strict=False)}
    if len(old) == len(new) and len(shifts) == 1:
        return shifts.pop()
    return (round.opens_at - source.opens_at + YEAR / 2) // YEAR


def shifted(cohort: str, years: int) -> str:
    return str(int(cohort) + years) if years and cohort.isdecimal() else cohort


def shifted_terms(terms: Terms, years: int) -> Terms:
    """The same plan for later cohorts, whose head count is not known yet."""
    cohorts = tuple(shifted(cohort, years) for cohort in terms.cohorts)
    return replace(
        terms, cohorts=cohorts, receiving_cohort=shifted(terms.receiving_cohort, years), enrolled=None
    )


def copied(source: Round, round: Round) -> list[Wanted]:
    """The source's plans as the round's table, with their cohorts shifted."""
    years = cohort_shift(source, round)
    return pair_with_stored(round, [shifted_terms(plan.terms, years) for plan in source.plans.with_terms()])


def settled(terms: Terms, old: AdmissionPlan | None = None) -> Terms:
    """The terms as they would be stored, with the head count that a ceiling for some cohorts needs."""
    terms = replace(terms, majors=tuple(sorted({*terms.majors})), cohorts=tuple(sorted({*terms.cohorts})))
    if terms.limit == Limit.NONE:
        terms = replace(terms, seats=None)
    if terms.limit != Limit.CEILING or not terms.cohorts:
        return replace(terms, enrolled=None)
    is_same_group = old is not None and old.terms.identity == terms.identity
    # A head count that was left as it stood is out of date once the major or the cohorts change.
    if terms.enrolled is not None and (not old or is_same_group or terms.enrolled != old.enrolled):
        return terms
    if old and old.enrolled is not None and is_same_group:
        return replace(terms, enrolled=old.enrolled)
    counts = roster_counts(list(terms.cohorts))
    ids = Major.objects.filter(code__in=terms.majors).values_list("pk", flat=True)
    return replace(terms, enrolled=sum(counts.get(pk, 0) for pk in ids))


def table_faults(
    round: Round, table: Sequence[Wanted], rows: Mapping[int, str] = {}
) -> Iterator[tuple[int | None, str]]:
    """Why the round cannot have these plans. Each fault comes with its place in the table, if it has one.

    `rows` gives, by place, the row in which the reader sees a plan.
    """
    majors = {major.code: str(major) for major in Major.objects.all()}
    colleges = set(College.objects.values_list("name", flat=True))
    stored = {plan.number: plan for plan in round.plans.with_terms()}
    names = [plan_name(terms, (majors.get(code, code) for code in terms.majors)) for _number, terms in table]
    schemes = {
        number: (name, college)
        for number, name, college in round.schemes.values_list("uses__plan__number", "name", "college__name")
        if number
    }
    uses = Counter(number for number, _terms in table if number)
    if not table and round.stage != Stage.DRAFT:
        yield None, gettext("A round that has opened must keep at least one plan.")
    for place, (number, terms) in enumerate(table):
        faults = [text for _field, text in terms.faults(round.cohorts)]
        if number and uses[number] > 1:
            faults.append(gettext("This plan stands in the table twice."))
        if len(terms.route) > MAX_ROUTE_LENGTH:
            faults.append(
                gettext("A route's name has at most %(most)s characters.") % {"most": MAX_ROUTE_LENGTH}
            )
        if unknown := [code for code in terms.majors if code not in majors]:
            faults.append(gettext("There is no major %(code)s.") % {"code": unknown[0]})
        if terms.college not in colleges:
            faults.append(gettext("Name the college that ranks this plan's applicants."))
        if terms.limit == Limit.CEILING and terms.seats is None:
            faults.append(gettext("Give the number of seats, or say that there is no limit."))
        if number in stored and stored[number].terms != terms:
            faults += _stranded(stored[number], terms)
        if number in schemes and terms.college != schemes[number][1]:
            text = gettext(
                "It is assessed by “%(scheme)s” of %(college)s. "
                "Take it out of that scheme before giving it to another college."
            )
            faults.append(text % {"scheme": schemes[number][0], "college": schemes[number][1]})
        yield from ((place, about(names[place], text)) for text in faults)
    for clash in clashes([terms for _number, terms in table]):
        first, second = (f"{rows.get(at, '')} “{names[at]}”".strip() for at in (clash.first, clash.second))
        yield clash.second, clash.describe(first, second, majors.get(clash.major, clash.major))
    dropped = stored.keys() - {number for number, _terms in table}
    for plan in round.plans.with_terms().filter(number__in=dropped):
        if plan.is_in_use:
            text = gettext(
                "%(plan)s has had applicants, so it cannot be deleted. Set its seats to 0 instead."
            )
            yield None, text % {"plan": plan}


def _stranded(plan: AdmissionPlan, terms: Terms) -> list[str]:
    """What new terms would do to those who have applied under the old ones."""
    choices = plan.choices.standing().select_related(
        "major", "application__student", "application__home_major__college"
    )
    unfit, unwilling = [], []
    for choice in choices.order_by("application__student__number"):
        one = choice.application
        college = one.home_major.college.name
        # Their major may have changed colleges since they applied, which is no fault of the new terms.
        judged = terms if plan.terms.takes_origin(college) else replace(terms, open_to=OpenTo.ANYONE.value)
        if not judged.fits(choice.major.code, one.cohort, college, one.route):
            unfit.append(str(one))
        elif terms.drops_a_year(one.cohort) and not one.accepts_lower_year:
            unwilling.append(str(one))
    found = [
        (gettext("These applicants would no longer fit the plan: %(names)s."), unfit),
        (gettext("These applicants have not accepted dropping a year: %(names)s."), unwilling),
    ]
    faults = [text % {"names": join_names(names)} for text, names in found if names]
    return faults if terms.takes_later_choices else faults + later_choice_faults(plan)


def _write(plan: AdmissionPlan, terms: Terms) -> AdmissionPlan:
    if not plan.pk or (plan.enrolled, plan.terms.identity) != (terms.enrolled, terms.identity):
        plan.roster_offset = None
    for name in STORED_AS_GIVEN:
        setattr(plan, name, getattr(terms, name))
    plan.cohorts, plan.college = list(terms.cohorts), College.objects.get(name=terms.college)
    plan.save()
    plan.majors.set(Major.objects.filter(code__in=terms.majors))
    return AdmissionPlan.objects.with_terms().get(pk=plan.pk)


def _logged(plan: AdmissionPlan) -> dict[str, Any]:
    majors: Iterable[Major] = plan.majors.all()
    values = values_of(plan, ["cohorts", *STORED_AS_GIVEN])
    return {"majors": [major.name for major in majors], "college": plan.terms.college, **values}


def _log(
    action: Action,
    actor: User,
    plan: AdmissionPlan,
    before: dict[str, Any],
    after: dict[str, Any],
    reason: str,
) -> None:
    action.record(actor, plan, round_id=plan.round_id, before=before, after=after, reason=reason)
    if plan.round.stage != Stage.DRAFT:
        # The public reads it, whichever language the officer works in.
        with override(settings.LANGUAGE_CODE):
            name = plan_name(plan.terms, (major.name for major in plan.majors.all()))
        Amendment.objects.create(round=plan.round, plan_name=name, before=before, after=after, reason=reason)
