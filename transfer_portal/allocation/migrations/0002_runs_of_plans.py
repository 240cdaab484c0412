from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("allocation", "0001_initial")]

    operations = [
        migrations.AddField("run", "needs_mechanism", models.BooleanField(default=True)),
        migrations.AddField("run", "plan_numbers", models.JSONField(default=dict)),
    ]
