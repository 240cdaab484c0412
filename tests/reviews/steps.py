from datetime import timedelta

from django.utils import timezone

from transfer_portal.core.files import store
from transfer_portal.reviews.queries import cases_of
from transfer_portal.reviews.services import Ruling, decide

ACCEPT = Ruling("accepted")
REFUSE = Ruling("refused", "有违纪处分")


def send_back(days=2):
    return Ruling("returned", "缺成绩单", timezone.now() + timedelta(days=days))


def cases(world, index):
    return cases_of(world.round.applications.get(pk=world.applications[index].pk))


def states(world, index):
    return [case.state for case in cases(world, index)]


def rule_on(world, actor, case, ruling):
    return decide(actor, world.round, [case.ticket], ruling)


def set_reviewer(world, reviewer):
    world.round.reviewer = reviewer
    world.round.save()
    return world


def require_fact(world, column, major=None):
    """A condition on a column that no student has a value in."""
    test = {"fact": f"column:{column}", "comparison": "one-of", "values": ["无"]}
    rule, _ = world.round.rules.get_or_create(major=major)
    rule.conditions = [*rule.conditions, {"mode": "all", "tests": [test]}]
    rule.save()


def pdf(name):
    return {"name": f"{name}.pdf", "digest": store(f"%PDF-1.4 {name}".encode())}


def returned(world):
    """The first applicant's first case, sent back by an officer."""
    rule_on(world, world.officer, cases(world, 0)[0], send_back())
    return cases(world, 0)[0]
