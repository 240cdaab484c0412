"""Why a student did not get a choice, in words."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from mechanisms import Explanation, Outcome, Problem, explain_choices

from .round import Round


def reasons_by_choice(round: Round, problem: Problem, outcome: Outcome) -> dict[tuple[str, str], str]:
    """By student number and engine major. The choice that a student gets has an empty one."""
    names = {code: round.majors.name(code) for code in round.majors.codes}
    for intake, ranking in zip(round.intakes(), round.in_rankings, strict=True):
        names[intake.id] = ranking.list.name or names[intake.id]
    return {
        (student, told.target): _reason(told, names)
        for student, choices in explain_choices(problem, outcome).items()
        for told in choices
    }


def _reason(told: Explanation, names: Mapping[str, str]) -> str:
    words = {"home": names[told.home], "target": names[told.target], "cap": told.cap}
    if told.transferred:
        return ""
    if told.reason == "better-choice" and told.out_eligible:
        return _("The student gets an earlier choice.")
    if told.breaches:
        breach = told.breaches[0]
        if breach.kind == "ceiling":
            text = _(
                "Moving this student and those ranked above would put %(major)s %(count)d over its limit."
            )
        else:
            text = _(
                "Moving this student and those ranked above would leave %(major)s %(count)d under its floor."
            )
        return text % {"major": names[breach.major], "count": abs(breach.head_count - breach.limit)}
    if told.reason == "in-cap":
        return _("The seats of %(target)s (%(cap)d) go to applicants ranked above.") % words
    if told.reason == "out-cap":
        return _("The places to leave %(home)s (%(cap)d) go to applicants ranked above.") % words
    if told.out_eligible:
        return _("The student is below the transfer-in cut-off of %(target)s.") % words
    return _("The student is below the transfer-out cut-off of %(home)s.") % words
