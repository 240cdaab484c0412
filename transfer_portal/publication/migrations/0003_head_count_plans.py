"""Each announced major gets its head-count plan, and each winner their destination."""

from itertools import count

from django.db import migrations
from django.db.models import F


def make_plans(apps, editor):
    PlanResult, Result = (apps.get_model("publication", name) for name in ("PlanResult", "Result"))
    plans = apps.get_model("rounds", "AdmissionPlan").objects
    for announcement in apps.get_model("publication", "Announcement").objects.order_by("pk"):
        numbers = dict(plans.filter(round=announcement.round_id).values_list("quota__major", "number"))
        # For a major that has since left the round.
        spare = count(max(numbers.values(), default=0) + 1)
        for major in announcement.majors.order_by("college_id", "code"):
            plan = PlanResult.objects.create(
                announcement=announcement,
                number=numbers.get(major.major_id) or next(spare),
                engine_id=major.code,
                name=major.name,
                name_en=major.name_en,
                major_ids=[major.major_id],
                college_id=major.college_id,
                college_name=major.college_name,
                college_name_en=major.college_name_en,
                limit="ceiling",
                ranked=major.in_count,
                cutoff=major.in_cutoff,
                arrivals=major.arrivals,
            )
            Result.objects.filter(announcement=announcement, target_major=major.major_id).update(plan=plan)
    winners = Result.objects.filter(out_eligible=True, in_eligible=True)
    winners.update(to_major=F("target_major"), to_cohort=F("cohort"))


class Migration(migrations.Migration):
    dependencies = [("publication", "0002_plans"), ("rounds", "0003_head_count_plans")]

    # Only an empty database goes back, to take an older backup.
    operations = [migrations.RunPython(make_plans, migrations.RunPython.noop)]
