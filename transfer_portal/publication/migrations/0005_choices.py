import django.db.models.deletion
from django.db import migrations, models

from transfer_portal.core.append_only import append_only

PROTECT = django.db.models.deletion.PROTECT


class Migration(migrations.Migration):
    dependencies = [("publication", "0004_append_only_again")]

    operations = [
        migrations.AddField(
            "announcement",
            "choice_rule",
            models.CharField(
                blank=True,
                choices=[("in-turn", "Choices in turn"), ("parallel", "Parallel choices")],
                max_length=10,
                verbose_name="Order of admission",
            ),
        ),
        migrations.AddField("planresult", "by_position", models.JSONField(default=list)),
        migrations.CreateModel(
            name="ChoiceResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "result",
                    models.ForeignKey("publication.result", PROTECT, db_index=False, related_name="choices"),
                ),
                ("position", models.PositiveSmallIntegerField()),
                (
                    "plan",
                    models.ForeignKey("publication.planresult", PROTECT, db_index=False, related_name="+"),
                ),
                ("major", models.ForeignKey("catalog.major", PROTECT, db_index=False, related_name="+")),
                ("in_rank", models.PositiveIntegerField(blank=True, null=True)),
                ("in_eligible", models.BooleanField(default=False)),
                ("explanation", models.JSONField()),
            ],
            options={
                "ordering": ["position"],
                "constraints": [
                    models.UniqueConstraint(fields=("result", "position"), name="one_result_per_choice")
                ],
            },
        ),
        append_only("publication_announcement"),
        append_only("publication_planresult"),
        append_only("publication_choiceresult"),
    ]
