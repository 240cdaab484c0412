from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("applications", "0003_first_choices")]

    operations = [
        migrations.RemoveConstraint(model_name="application", name="applies_to_another_major"),
        migrations.RemoveField(model_name="application", name="target_major"),
        migrations.RemoveField(model_name="version", name="target_major"),
    ]
