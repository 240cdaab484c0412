"""A major's transfer-in list becomes the list of its head-count plan."""

from django.db import migrations


def move_lists(apps, editor):
    lists = apps.get_model("rankings", "RankingList").objects.filter(direction="in")
    rows = apps.get_model("rounds", "AdmissionPlan").objects.values_list("round", "quota__major", "pk")
    for round_id, major_id, pk in rows:
        lists.filter(round=round_id, major=major_id).update(plan=pk, major=None)


class Migration(migrations.Migration):
    dependencies = [("rankings", "0002_lists_of_plans")]

    # Only an empty database goes back, to take an older backup.
    operations = [migrations.RunPython(move_lists, migrations.RunPython.noop)]
