"""What the tests of sittings share."""

from datetime import timedelta

from django.urls import reverse
from django.utils import timezone

from transfer_portal.assessments.models import Placement, Scheme
from transfer_portal.notices.models import Notice
from transfer_portal.sittings import services
from transfer_portal.sittings.rolls import Roll


def at(hour):
    """That hour, three days from now."""
    return timezone.localtime().replace(hour=hour, minute=0, second=0, microsecond=0) + timedelta(days=3)


def add(world, step, room, size=30, hour=9):
    values = {"starts_at": at(hour), "ends_at": at(hour + 2), "room": room, "size": size}
    return services.add_sitting(world.officer, step, values)


def unplanned(world, point="reviewed"):
    """The world at that point, with no sitting for the exam."""
    world.reach(point).exam.sittings.all().delete()
    return world


def release(world, step, *sittings):
    services.release(world.officer, step, [one.pk for one in sittings], Roll(step).revision)


def seated(world, sitting):
    """The indexes of its applications, in order."""
    return [world.applications.index(one.application) for one in sitting.placements.all()]


def told(world, index):
    """The English bodies of that applicant's notices about sittings, oldest first."""
    notices = Notice.objects.filter(student=world.applications[index].student, key__startswith="sitting:")
    return [one.body_en for one in notices.order_by("pk")]


def url(world, name, *things):
    return reverse(f"sittings:{name}", args=[world.round.pk, *(one.pk for one in things)])


def placement(world, step, index):
    return Placement.objects.get(step=step, application=world.applications[index])


def history_exam(world, index):
    """Another college's exam, for whose plan that applicant also applies."""
    scheme = Scheme.objects.create(round=world.round, college=world.arts, name="文学院方案")
    scheme.uses.create(plan=world.history_plan)
    application = world.applications[index]
    application.choices.create(position=2, plan=world.history_plan, major=world.history)
    application.reviews.create(plan=world.history_plan, version=1, decision="accepted", author=world.officer)
    return scheme.steps.create(position=1, name="史学写作", weight=100)
