"""Each application's one major becomes its first choice."""

from django.db import migrations
from django.db.models import OuterRef, Subquery


def make_choices(apps, editor):
    Application, Choice, Version = (
        apps.get_model("applications", name) for name in ("Application", "Choice", "Version")
    )
    rows = apps.get_model("rounds", "AdmissionPlan").objects.values_list("round", "quota__major", "pk")
    plans = {(round_id, major_id): pk for round_id, major_id, pk in rows}
    Choice.objects.bulk_create(
        (
            Choice(application_id=pk, plan_id=plans[round_id, major_id], major_id=major_id)
            for pk, round_id, major_id in Application.objects.order_by("pk").values_list(
                "pk", "round", "target_major"
            )
        ),
        batch_size=1000,
    )
    students = apps.get_model("catalog", "Student").objects.filter(pk=OuterRef("student"))
    Application.objects.update(cohort=Subquery(students.values("cohort")))
    for major_id in set(Version.objects.values_list("target_major", flat=True)):
        Version.objects.filter(target_major=major_id).update(major_ids=[major_id])


class Migration(migrations.Migration):
    dependencies = [("applications", "0002_choices")]

    # Only an empty database goes back, to take an older backup.
    operations = [migrations.RunPython(make_choices, migrations.RunPython.noop)]
