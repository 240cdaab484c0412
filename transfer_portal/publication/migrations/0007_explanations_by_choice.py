from django.db import migrations

from transfer_portal.core.append_only import append_only

TRIGGERS = append_only("publication_result")


class Migration(migrations.Migration):
    dependencies = [("publication", "0006_first_choices")]

    operations = [
        # Going back rebuilds the table on SQLite, and an older backup expects its triggers.
        migrations.RunPython(migrations.RunPython.noop, TRIGGERS.code),
        migrations.RemoveField("result", "explanation"),
        TRIGGERS,
    ]
