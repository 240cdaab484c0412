"""Each announced result gets its one choice. No announced row is updated."""

from django.db import migrations


def copy_choices(apps, editor):
    ChoiceResult, Result = (apps.get_model("publication", name) for name in ("ChoiceResult", "Result"))
    for announcement in apps.get_model("publication", "Announcement").objects.order_by("pk"):
        choices = [
            ChoiceResult(
                result=result,
                position=1,
                plan_id=result.plan_id,
                major_id=result.target_major_id,
                in_rank=result.in_rank,
                in_eligible=result.in_eligible,
                explanation=result.explanation,
            )
            for result in Result.objects.filter(announcement=announcement).order_by("pk")
        ]
        ChoiceResult.objects.bulk_create(choices, batch_size=1000)


class Migration(migrations.Migration):
    dependencies = [("publication", "0005_choices")]

    # Only an empty database goes back, to take an older backup.
    operations = [migrations.RunPython(copy_choices, migrations.RunPython.noop)]
