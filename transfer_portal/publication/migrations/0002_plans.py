"""Makes room for plans and destinations. Two tables take updates from here until 0004."""

import django.db.models.deletion
from django.db import migrations, models

from transfer_portal.core.append_only import append_only

PROTECT = django.db.models.deletion.PROTECT


def allow_updates(table):
    step = append_only(table)
    return migrations.RunPython(step.reverse_code, step.code)


class Migration(migrations.Migration):
    dependencies = [("publication", "0001_initial")]

    operations = [
        allow_updates("publication_majorresult"),
        allow_updates("publication_result"),
        migrations.CreateModel(
            name="PlanResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "announcement",
                    models.ForeignKey("publication.announcement", PROTECT, related_name="plans"),
                ),
                ("number", models.PositiveIntegerField(verbose_name="Plan number")),
                ("engine_id", models.TextField()),
                ("name", models.TextField()),
                ("name_en", models.TextField(blank=True)),
                ("major_ids", models.JSONField()),
                ("college", models.ForeignKey("catalog.college", PROTECT, related_name="+")),
                ("college_name", models.CharField(max_length=100)),
                ("college_name_en", models.CharField(blank=True, max_length=200)),
                ("cohorts", models.JSONField(default=list)),
                ("receiving_cohort", models.CharField(blank=True, max_length=20)),
                (
                    "open_to",
                    models.CharField(
                        choices=[
                            ("anyone", "Any college"),
                            ("own-college", "Within the college"),
                            ("other-colleges", "From other colleges"),
                        ],
                        default="anyone",
                        max_length=15,
                    ),
                ),
                ("route", models.CharField(blank=True, max_length=50)),
                (
                    "limit",
                    models.CharField(
                        choices=[
                            ("seats", "Fixed seats"),
                            ("none", "No limit"),
                            ("ceiling", "Head-count ceiling"),
                        ],
                        max_length=10,
                    ),
                ),
                ("seats", models.PositiveIntegerField(blank=True, null=True)),
                ("ranked", models.PositiveIntegerField()),
                ("cutoff", models.PositiveIntegerField()),
                ("arrivals", models.PositiveIntegerField()),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.UniqueConstraint(fields=("announcement", "number"), name="one_result_per_plan")
                ],
            },
        ),
        migrations.AddField(
            "majorresult",
            "leaving",
            models.CharField(
                choices=[
                    ("free", "Anybody may leave"),
                    ("approval", "The home college approves each leaver"),
                    ("ranked", "The home college ranks its leavers, and their number is limited"),
                ],
                default="ranked",
                max_length=10,
                verbose_name="Rule on leaving",
            ),
        ),
        migrations.AddField("majorresult", "out_parts", models.JSONField(default=list)),
        migrations.AddField(
            "result",
            "plan",
            models.ForeignKey("publication.planresult", PROTECT, db_index=False, null=True, related_name="+"),
        ),
        migrations.AddField(
            "result",
            "to_major",
            models.ForeignKey(
                "catalog.major", PROTECT, blank=True, db_index=False, null=True, related_name="+"
            ),
        ),
        migrations.AddField(
            "result", "to_cohort", models.CharField(blank=True, max_length=20, verbose_name="Cohort joined")
        ),
        migrations.AddField("result", "changes_cohort", models.BooleanField(default=False)),
    ]
