"""Each quota of an existing round gets its head-count plan."""

from collections import Counter

from django.db import migrations


def make_plans(apps, editor):
    AdmissionPlan = apps.get_model("rounds", "AdmissionPlan")
    numbers = Counter()
    for quota in apps.get_model("rounds", "Quota").objects.order_by("round", "major__code"):
        numbers[quota.round_id] += 1
        plan = AdmissionPlan.objects.create(
            round_id=quota.round_id, number=numbers[quota.round_id], quota=quota, limit="ceiling"
        )
        plan.majors.add(quota.major_id)


class Migration(migrations.Migration):
    dependencies = [("rounds", "0002_plans")]

    # Only an empty database goes back, to take an older backup.
    operations = [migrations.RunPython(make_plans, migrations.RunPython.noop)]
