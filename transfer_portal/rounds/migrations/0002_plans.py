import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0001_initial"),
        ("rounds", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="amendment",
            name="plan_name",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="quota",
            name="leaving",
            field=models.CharField(
                blank=True,
                choices=[
                    ("free", "Anybody may leave"),
                    ("approval", "The home college approves each leaver"),
                    ("ranked", "The home college ranks its leavers, and their number is limited"),
                ],
                max_length=10,
                verbose_name="Rule on leaving",
            ),
        ),
        migrations.AddField(
            model_name="round",
            name="arrivals",
            field=models.CharField(
                choices=[
                    ("plans", "A table of admission plans"),
                    ("head-counts", "A floor and a ceiling for each major"),
                ],
                default="head-counts",
                max_length=12,
                verbose_name="Limits on arrivals",
            ),
        ),
        migrations.AddField(
            model_name="round",
            name="leaving",
            field=models.CharField(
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
        migrations.CreateModel(
            name="AdmissionPlan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField(verbose_name="Plan number")),
                (
                    "cohorts",
                    models.JSONField(blank=True, default=list, verbose_name="Cohorts that may apply"),
                ),
                (
                    "receiving_cohort",
                    models.CharField(blank=True, max_length=20, verbose_name="Cohort joined"),
                ),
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
                        verbose_name="Open to",
                    ),
                ),
                ("route", models.CharField(blank=True, max_length=50, verbose_name="Route")),
                (
                    "limit",
                    models.CharField(
                        choices=[
                            ("seats", "Fixed seats"),
                            ("none", "No limit"),
                            ("ceiling", "Head-count ceiling"),
                        ],
                        default="seats",
                        max_length=10,
                        verbose_name="Kind of limit",
                    ),
                ),
                ("seats", models.PositiveIntegerField(blank=True, null=True, verbose_name="Seats")),
                ("enrolled", models.PositiveIntegerField(blank=True, null=True, verbose_name="Enrolled")),
                (
                    "takes_later_choices",
                    models.BooleanField(default=True, verbose_name="Takes later choices"),
                ),
                (
                    "college",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catalog.college",
                        verbose_name="Receiving college",
                    ),
                ),
                (
                    "majors",
                    models.ManyToManyField(
                        related_name="plans", to="catalog.major", verbose_name="Receiving majors"
                    ),
                ),
                (
                    "quota",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="plan",
                        to="rounds.quota",
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="plans", to="rounds.round"
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
                "constraints": [
                    models.UniqueConstraint(fields=("round", "number"), name="one_plan_per_number"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("college__isnull", False), ("quota", None)),
                            models.Q(("college", None), ("quota__isnull", False)),
                            _connector="OR",
                        ),
                        name="plan_has_college_or_quota",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("limit", "seats"), _negated=True),
                            ("seats__isnull", False),
                            _connector="OR",
                        ),
                        name="fixed_seats_are_given",
                    ),
                ],
            },
        ),
    ]
