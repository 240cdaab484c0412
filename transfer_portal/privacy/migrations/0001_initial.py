from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Policy",
            fields=[
                ("id", models.PositiveSmallIntegerField(default=1, primary_key=True, serialize=False)),
                (
                    "retention_days",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="Retention period (days)"
                    ),
                ),
                ("contact", models.TextField(blank=True, verbose_name="Whom students ask about their data")),
                (
                    "notice",
                    models.TextField(
                        blank=True, verbose_name="The university's addition to the privacy notice"
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0)),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("id", 1)), name="one_policy"),
                    models.CheckConstraint(
                        condition=models.Q(("retention_days__gte", 1)), name="retention_of_a_day_or_more"
                    ),
                ],
            },
        ),
    ]
