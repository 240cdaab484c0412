from django.db import migrations, models


def end_sessions_of_the_deactivated(apps, schema_editor):
    apps.get_model("accounts", "User").objects.filter(is_active=False).update(session_generation=1)


class Migration(migrations.Migration):
    dependencies = [("accounts", "0003_auditors")]

    operations = [
        migrations.AddField(
            model_name="user", name="session_generation", field=models.PositiveIntegerField(default=0)
        ),
        migrations.AlterField(
            model_name="user", name="totp_secret", field=models.CharField(blank=True, max_length=255)
        ),
        migrations.RunPython(end_sessions_of_the_deactivated, migrations.RunPython.noop),
    ]
