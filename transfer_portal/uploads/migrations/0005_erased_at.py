from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("uploads", "0004_cleared_status"),
    ]

    operations = [
        migrations.AddField(
            model_name="upload",
            name="erased_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
    ]
