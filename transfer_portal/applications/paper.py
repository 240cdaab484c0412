"""What the office is told before it enters paper applications, from a file or one at a time."""

from django.utils.translation import gettext as _

from transfer_portal.applications.models import Application
from transfer_portal.applications.wording import choice_names
from transfer_portal.rounds.models import Round, Stage


def stage_obstacle(round: Round) -> str:
    """Why none can be entered now, and what to do about it. Empty if they can."""
    if round.stage == Stage.DRAFT:
        return _("The round is still a draft. Open it before you enter paper applications.")
    if round.stage == Stage.ANNOUNCED:
        return _(
            "The lists are announced. To enter a paper application, first take the round back one stage "
            "on its overview. It will need a new run and a new announcement."
        )
    return _("The round is over, so no application can be entered.") if round.is_closed else ""


def stage_warning(round: Round) -> str:
    if round.stage == Stage.RANKING:
        return _("Ranking has begun. The colleges must add these applicants to their lists.")
    if round.stage == Stage.ALLOCATING:
        return _(
            "Ranking has begun and the lists are signed off. The colleges must add these applicants "
            "and sign again, and the round will need a new run."
        )
    return ""


def replacement_warning(round: Round, existing: Application) -> str:
    if not existing.is_standing:
        return _("This student has withdrawn, and will be an applicant again.")
    if round.has_several_choices:
        text = _("This replaces the student's application to %(majors)s, with its statement and evidence.")
        return text % {"majors": choice_names(existing.majors)}
    return _("This replaces the student's application to another major, with its statement and evidence.")


def already_applied(existing: Application) -> str:
    """For a form that repeats the student's choices."""
    if len(existing.majors) > 1:
        return _("This student has already made these choices. That application is kept as it is.")
    return _("This student has already applied to this major. That application is kept as it is.")
