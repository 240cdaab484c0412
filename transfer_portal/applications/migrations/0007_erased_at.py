from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("applications", "0006_version_asked"),
    ]

    operations = [
        migrations.AddField(
            model_name="application",
            name="erased_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
    ]
