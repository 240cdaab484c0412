import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("applications", "0001_initial"), ("rounds", "0003_head_count_plans")]

    operations = [
        migrations.CreateModel(
            name="Choice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveSmallIntegerField(default=1)),
                ("to_cohort", models.CharField(blank=True, max_length=20, verbose_name="Cohort joined")),
                (
                    "application",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="choices",
                        to="applications.application",
                    ),
                ),
                (
                    "major",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catalog.major",
                        verbose_name="Applied major",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="choices",
                        to="rounds.admissionplan",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("application", "position"), name="one_choice_per_position"
                    ),
                    models.UniqueConstraint(fields=("application", "plan"), name="one_choice_per_plan"),
                ],
            },
        ),
        migrations.AddField(
            model_name="application",
            name="cohort",
            field=models.CharField(default="", max_length=20, verbose_name="Cohort"),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="application",
            name="route",
            field=models.CharField(blank=True, max_length=50, verbose_name="Route"),
        ),
        migrations.AddField(model_name="version", name="major_ids", field=models.JSONField(default=list)),
        migrations.AddField(
            model_name="version",
            name="route",
            field=models.CharField(blank=True, max_length=50, verbose_name="Route"),
        ),
    ]
