from django.db import migrations

from transfer_portal.core.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [("audit", "0003_access_log_is_kept")]

    operations = [append_only("audit_entry", erasable=["subject", "before", "after", "reason"])]
