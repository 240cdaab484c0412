"""Gives the rounds that were already final their transfers. The roster had no classes then."""

from django.db import migrations


def record_transfers(apps, schema_editor):
    Round, Transfer = apps.get_model("rounds", "Round"), apps.get_model("publication", "Transfer")
    moved = set()
    # In order, since a transfer with a higher id is taken for a later one.
    for round in Round.objects.filter(stage__in=["final", "archived"]).order_by("finalised_at", "pk"):
        latest = round.announcements.order_by("version").last()
        winners = list(latest.results.exclude(to_major=None).order_by("pk")) if latest else []
        if not round.transfers.exists():
            applied_in = dict(round.applications.values_list("student", "cohort"))
            transfers = [
                Transfer(
                    round=round,
                    result=one,
                    from_major_id=one.home_major_id,
                    from_cohort=former_cohort(one, applied_in[one.student_id]),
                    had_transferred=one.student_id in moved,
                    to_major_id=one.to_major_id,
                    to_cohort=one.to_cohort,
                )
                for one in winners
            ]
            Transfer.objects.bulk_create(transfers, batch_size=500)
        moved.update(one.student_id for one in winners)


def former_cohort(result, applied_in):
    """The roster may have shown the new cohort already when the result was announced."""
    return applied_in if result.changes_cohort and result.cohort == result.to_cohort else result.cohort


class Migration(migrations.Migration):
    dependencies = [
        ("applications", "0003_first_choices"),
        ("transfers", "0001_initial"),
        ("publication", "0010_transfers"),
    ]

    operations = [migrations.RunPython(record_transfers, migrations.RunPython.noop)]
