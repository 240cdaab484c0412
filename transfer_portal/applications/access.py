from typing import NamedTuple

from django.db.models import Q, QuerySet

from transfer_portal.accounts.models import User
from transfer_portal.applications.materials import Asked, evidence_among, replies_among
from transfer_portal.applications.models import Application, Choice, Version
from transfer_portal.core.evidence import Evidence
from transfer_portal.rounds.models import AdmissionPlan, Round, Stage


def visible_to(user: User) -> QuerySet[Application]:
    """The applications that a member of staff may read.

    A college sees its leavers and its applicants, until their round is archived.
    """
    if user.is_office:
        return Application.objects.all()
    colleges = user.college_ids
    arriving = Choice.objects.filter(plan__in=AdmissionPlan.objects.of_colleges(colleges))
    current = Application.objects.standing().exclude(round__stage=Stage.ARCHIVED)
    return current.filter(Q(home_major__college__in=colleges) | Q(pk__in=arriving.values("application")))


def choices_visible_to(user: User, application: Application) -> list[Choice]:
    """Of several choices, those to the plans of a college. Only a rule that uses it shows their order."""
    own = application.choices.filter(plan__in=AdmissionPlan.objects.of_colleges(user.college_ids))
    order = "position" if application.round.takes_choices_in_turn else "plan__number"
    return list(own.select_related("major", "plan").order_by(order))


def reads_all(user: User, application: Application) -> bool:
    return user.is_office or user.student_id == application.student_id


def reads_own_choices_only(user: User, application: Application) -> bool:
    if reads_all(user, application):
        return False
    return application.round.has_several_choices or application.choices.count() > 1


def names_for(version: Version, plan: AdmissionPlan) -> list[str]:
    """The materials and questions that the student handed in for this plan.

    They are those of the time, so a college neither loses a file by renaming a material nor gains another
    college's by asking for the same name later.
    """
    names: list[str] = version.asked.get(str(plan.pk), Asked.by([plan]).names)
    return names


class HandedIn(NamedTuple):
    """A reader's part of one version. `lacking` is what the plans now require and that part does not have."""

    evidence: list[Evidence]
    replies: dict[str, str]
    lacking: Asked


def handed_in(user: User, application: Application, version: Version) -> HandedIn:
    """Of several choices, a college reads the general evidence and what its own plans asked for.

    What every plan of the round asks tells nothing of the choices, so the home college reads that too.
    """
    if not reads_own_choices_only(user, application):
        asked = Asked.by([choice.plan for choice in application.choices.select_related("plan")])
        return HandedIn(version.evidence, version.replies, asked.lacking(version.evidence, version.replies))
    plans = [choice.plan for choice in choices_visible_to(user, application)]
    return part_for(plans, asked_by_all(application.round), version)


def asked_by_all(round: Round) -> Asked:
    return Asked.in_all([Asked.by([plan]) for plan in round.plans.all()])


def part_for(plans: list[AdmissionPlan], common: Asked, version: Version) -> HandedIn:
    """The general evidence, and what was handed in for these plans or is `common` to all of the round's."""
    names = {*common.names, *(name for plan in plans for name in names_for(version, plan))}
    evidence, replies = evidence_among(version.evidence, names), replies_among(version.replies, names)
    return HandedIn(evidence, replies, (Asked.by(plans) if plans else common).lacking(evidence, replies))
