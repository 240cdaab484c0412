"""Variations on the round with a table of plans, and readers for its pages."""

from dataclasses import replace

from lxml import html

from tests.publication.steps import url, visitor
from tests.support.plan_world import PlanWorld


def with_finance_ranked(leaving="free"):
    """One student may leave Finance. That holds back applicant 6, whose seat in History goes to 7."""
    world = PlanWorld(leaving)
    world.round.quotas.update(floor=0)
    world.round.quotas.filter(major=world.finance).update(floor=2, leaving="ranked")
    return world


def change_plan(world, plan, **fields):
    table = [
        one._replace(terms=replace(one.terms, **fields)) if one.number == plan.number else one
        for one in world.table()
    ]
    world.set_table(*table, reason="调整计划")


def words(response, element_id=None):
    page = html.fromstring(response.text)
    element = page.get_element_by_id(element_id) if element_id else page.find(".//main")
    return " ".join(element.text_content().split())


def result_page(world, applicant, element_id=None, language="en"):
    """`applicant` is an application, or its position in the world."""
    application = world.applications[applicant] if isinstance(applicant, int) else applicant
    client = visitor(world.account_of(application.student), language)
    return words(client.get(url(world, "my_result")), element_id)


def reason(world, applicant, language="en"):
    return result_page(world, applicant, "reason", language)
