"""Draft rounds with a table of plans, beside the world's own round."""

from datetime import timedelta

from django.utils import timezone

from transfer_portal.rounds.plans import Wanted, set_plans
from transfer_portal.rounds.services import create_round


def draft(world, *table, **settings):
    now = timezone.now()
    usual = {
        "name": "下一批",
        "arrivals": "plans",
        "leaving": "free",
        "cohorts": ["2024", "2025"],
        "opens_at": now,
        "apply_deadline": now + timedelta(days=5),
        "ranking_deadline": now + timedelta(days=9),
    }
    round = create_round(world.officer, usual | settings)
    if table:
        set_plans(world.officer, round, [Wanted(None, terms) for terms in table], revision=0)
    round.refresh_from_db()
    return round


def terms_of(round):
    return [plan.terms for plan in round.plans.with_terms()]


def as_posted(*forms):
    """What a browser would send for forms that nobody has touched."""
    values = {field.html_name: field.value() for form in forms for field in form}
    return {name: value for name, value in values.items() if value is not None and value is not False}
