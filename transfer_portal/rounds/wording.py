"""A round's own rule, and its plans, in plain sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _

from transfer_portal.intake.terms import ChoiceRule, Leaving, Limit, Terms
from transfer_portal.rounds.models import Mechanism, Reviewer, Round


def rule_in_words(round: Round) -> list[str]:
    """How arrivals are limited, who may leave, and any review and assessment."""
    in_turn = _(
        "A college's ranking decides only among those who gave its major the same place on their list."
    )
    order = [in_turn] if round.takes_choices_in_turn else []
    return [*_arrivals(round), *order, *_leaving(round), *review_in_words(round)]


def review_in_words(round: Round) -> list[str]:
    """Who reviews, and whether colleges assess in the portal. Empty for a round with neither."""
    reviews: dict[str, str] = {
        Reviewer.HOME: _(
            "The student's own college reviews each application. A refusal comes with its reason."
        ),
        Reviewer.RECEIVING: _(
            "Each receiving college reviews its applicants. A refusal comes with its reason."
        ),
        Reviewer.OFFICE: _(
            "The academic affairs office reviews each application. A refusal comes with its reason."
        ),
    }
    found = [reviews[round.reviewer]] if round.reviewer else []
    if round.has_assessments:
        found.append(_("A college may rank its applicants by exams and interviews, under a public scheme."))
    return found


def _arrivals(round: Round) -> list[str]:
    if not round.has_plan_table and round.reuses_seats:
        return [_("Each major has a ceiling on its head count, and a student who leaves frees a seat.")]
    if not round.has_plan_table:
        return [
            _(
                "Each major admits a fixed number, in the order of its ranking. "
                "A student who leaves frees no seat."
            )
        ]
    limits = set(round.plans.values_list("limit", flat=True))
    if Limit.CEILING not in limits or not round.reuses_seats:
        return [
            _(
                "Each plan admits applicants in the order of its college's ranking, up to its seats. "
                "A student who leaves frees no seat."
            )
        ]
    fixed = _(
        "Each plan admits applicants in the order of its college's ranking. "
        "A plan with fixed seats gains none when a student leaves."
    )
    counted = _("A plan with a head-count ceiling gains a seat for each student who leaves its major.")
    return [fixed, counted] if Limit.SEATS in limits else [counted]


def _leaving(round: Round) -> list[str]:
    sentences = {
        Leaving.FREE: _("Anybody may leave: the home college has nothing to approve or rank."),
        Leaving.APPROVAL: _("Leaving needs the home college's approval. A refusal comes with its reason."),
        Leaving.RANKED: _("The home college ranks those who want to leave, and their number is limited."),
    }
    rules = round.leaving_rules
    found = [sentences[Leaving(min(rules) if len(rules) == 1 else round.leaving)]]
    if len(rules) > 1:
        found.append(_("Some majors have a rule on leaving of their own instead."))
    return found


def choices_in_words(round: Round) -> list[str]:
    """How a student's choices are taken, and whether an honest order can hurt. Empty with one choice."""
    if not round.has_several_choices:
        return []
    limit = _(
        "You can name up to %(count)s majors, in order, and are admitted to one at most. "
        "So you must still pick which majors to name."
    )
    mechanism = round.mechanism if round.needs_mechanism else None
    return [
        limit % {"count": round.max_choices},
        how_choices_are_taken(round.choice_rule),
        honest_order(round.choice_rule, mechanism),
        *([first_choices_only()] if round.first_choice_majors() else []),
    ]


def how_choices_are_taken(rule: str) -> str:
    if rule == ChoiceRule.IN_TURN:
        return _(
            "Choices are taken in turn: a major takes all who put it first before any who put it second, "
            "and so on, whatever their ranks."
        )
    return _(
        "Choices are parallel: a major goes by its ranking alone, wherever it stands on a student's list, "
        "and each student gets the first of their choices that admits them."
    )


def honest_order(rule: str, mechanism: str | None) -> str:
    """What is known of listing majors in their true order. `mechanism` is None where a round needs none.

    The trials are those in docs/mechanisms.md. Only deferred acceptance has a proof.
    """
    if rule == ChoiceRule.IN_TURN:
        return _(
            "An honest order can hurt: a student who misses a popular first choice may find the second "
            "already filled by those who put it first."
        )
    if mechanism is None:
        return _(
            "An honest order cannot hurt: no other order of the same majors gets a student a better one."
        )
    if mechanism in (Mechanism.CMT_EC, Mechanism.EM_ALT):
        return _(
            "In trials of this rule, no student gained by reordering or shortening an honest list. "
            "That is not a proof that nobody can."
        )
    if mechanism == Mechanism.MAX_TRANSFERS:
        return _(
            "Whether an honest order can hurt has not been tested under this rule, so there is no promise."
        )
    return _(
        "An honest order can sometimes hurt: in about one in ten small trials of this rule with limits on "
        "head counts, some student could gain by reordering or shortening their list."
    )


def first_choices_only() -> str:
    return _(
        "A major that takes first choices only is a case apart: it cannot stand later on a list, "
        "so it can pay to put it first."
    )


def plans_total(plans: Sequence[Terms]) -> str:
    counts = {"plans": len(plans), "seats": sum(plan.seats or 0 for plan in plans)}
    counts["open"] = sum(plan.seats is None for plan in plans)
    if counts["open"]:
        return _("Plans: %(plans)s. Seats in all: %(seats)s. Plans with no limit: %(open)s.") % counts
    return _("Plans: %(plans)s. Seats in all: %(seats)s.") % counts


def empty_means() -> dict[str, str]:
    """The fields of plans and quotas in which an empty value says something."""
    return {
        "cohorts": _("Every cohort"),
        "receiving_cohort": _("The student's own"),
        "route": _("Ordinary"),
        "leaving": _("The round's rule"),
    }


def with_empties_worded(values: Mapping[str, Any]) -> dict[str, Any]:
    words = empty_means()
    return {name: value or words.get(name, value) for name, value in values.items()}
