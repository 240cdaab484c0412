from django.db.models import Q, QuerySet

from transfer_portal.accounts.models import User
from transfer_portal.applications.models import Application, Choice
from transfer_portal.rounds.models import AdmissionPlan


def visible_to(user: User) -> QuerySet[Application]:
    """The applications that a member of staff may read. A college sees its leavers and its applicants."""
    if user.is_office:
        return Application.objects.all()
    colleges = user.college_ids
    arriving = Choice.objects.filter(plan__in=AdmissionPlan.objects.of_colleges(colleges))
    return Application.objects.standing().filter(
        Q(home_major__college__in=colleges) | Q(pk__in=arriving.values("application"))
    )


def choices_visible_to(user: User, application: Application) -> list[Choice]:
    """Of several choices, those to the plans of a college. Only a rule that uses it shows their order."""
    own = application.choices.filter(plan__in=AdmissionPlan.objects.of_colleges(user.college_ids))
    order = "position" if application.round.takes_choices_in_turn else "plan__number"
    return list(own.select_related("major", "plan").order_by(order))
