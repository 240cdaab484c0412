from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("rankings", "0003_move_lists_to_plans")]

    operations = [
        migrations.AddConstraint(
            model_name="rankinglist",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("direction", "out"), ("major__isnull", False), ("plan", None)),
                    models.Q(("direction", "in"), ("major", None), ("plan__isnull", False)),
                    _connector="OR",
                ),
                name="out_of_a_major_or_into_a_plan",
            ),
        ),
    ]
