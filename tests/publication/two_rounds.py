"""Rounds side by side in which students of Finance apply to History. Its people are generated."""

from copy import copy

from tests.rounds.drafts import draft
from tests.support.plan_world import terms
from transfer_portal.applications.services import Answers, enter_paper_applications
from transfer_portal.rounds.plans import Wanted, set_plans
from transfer_portal.rounds.quotas import Limits, set_quotas
from transfer_portal.rounds.services import open_round


def another_round(world, *wishes, cohorts=("2025",), room=1, plan=None, typed=None):
    """Each major may gain `room` students and lose as many. With `plan`, History has a plan of those terms.

    A wish is a student and a major. `typed` is History's head count, if that is not the roster's.
    """
    other = copy(world)
    rule = (
        {"arrivals": "plans", "leaving": "free"} if plan else {"arrivals": "head-counts", "leaving": "ranked"}
    )
    other.round = round = draft(world, name=f"批次{next(world.numbers)}", cohorts=list(cohorts), **rule)
    if plan:
        set_plans(world.officer, round, [Wanted(None, terms(world.history, **plan))], revision=round.revision)
    else:
        limits = {quota.major_id: Limits.of(quota).with_caps(room, room) for quota in round.quotas.all()}
        if typed:
            limits[world.history.pk] = limits[world.history.pk].resized(typed)
        set_quotas(world.officer, round, limits, revision=round.revision)
    open_round(world.officer, round)
    forms = [(student, Answers([major], accepts_lower_year=True)) for student, major in wishes]
    enter_paper_applications(world.officer, round, forms)
    return other


def rivals(world, plan=None):
    """Two rounds that each have History's last seat to give. It has 3 students, and a ceiling of 4."""
    students = [world.add_student(major) for major in (world.finance, world.software)]
    return [another_round(world, (student, world.history), plan=plan) for student in students]
