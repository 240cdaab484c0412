from django.db import migrations, models

from transfer_portal.core.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0002_access_log"),
    ]

    operations = [
        migrations.AddField(
            model_name="access",
            name="path",
            field=models.CharField(blank=True, max_length=300, verbose_name="URL"),
        ),
        migrations.AddField(
            model_name="access",
            name="round_id",
            field=models.BigIntegerField(db_index=True, null=True),
        ),
        append_only("audit_access", expires_after_days=184),
    ]
