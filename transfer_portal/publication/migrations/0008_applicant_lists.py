import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

from transfer_portal.core.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [
        ("publication", "0007_explanations_by_choice"),
        ("rounds", "0006_review_and_assessment"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ApplicantList",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(verbose_name="Version")),
                (
                    "scope",
                    models.CharField(
                        choices=[
                            ("all", "Everyone who has applied"),
                            ("passed", "Only those who have passed review"),
                        ],
                        max_length=10,
                        verbose_name="Who is listed",
                    ),
                ),
                (
                    "layout",
                    models.CharField(
                        choices=[
                            ("names", "Without their choices"),
                            ("plans", "Under each major or plan that they applied to"),
                        ],
                        max_length=10,
                        verbose_name="How they are listed",
                    ),
                ),
                ("starts_on", models.DateField(verbose_name="First day of the announcement")),
                ("ends_on", models.DateField(verbose_name="Last day of the announcement")),
                ("note", models.TextField(blank=True, verbose_name="Note to readers")),
                ("fingerprint", models.CharField(max_length=64)),
                (
                    "announced_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="Announced at"),
                ),
                (
                    "announced_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="applicant_lists",
                        to="rounds.round",
                    ),
                ),
            ],
            options={
                "ordering": ["-version"],
            },
        ),
        migrations.CreateModel(
            name="ListedApplicant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=40, verbose_name="Student number")),
                ("name", models.CharField(max_length=100, verbose_name="Name")),
                ("cohort", models.CharField(max_length=20, verbose_name="Cohort")),
                ("home", models.CharField(max_length=100)),
                ("home_en", models.CharField(max_length=200)),
                ("plan_number", models.PositiveIntegerField(default=0)),
                ("plan", models.TextField(blank=True)),
                ("plan_en", models.TextField(blank=True)),
                (
                    "applicant_list",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rows",
                        to="publication.applicantlist",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="applicantlist",
            constraint=models.UniqueConstraint(
                fields=("round", "version"), name="one_applicant_list_per_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="applicantlist",
            constraint=models.CheckConstraint(
                condition=models.Q(("ends_on__gte", models.F("starts_on"))), name="applicant_list_ends_later"
            ),
        ),
        append_only("publication_applicantlist"),
        append_only("publication_listedapplicant"),
    ]
