import django.db.models.deletion
from django.db import migrations, models

from transfer_portal.core.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [("publication", "0003_head_count_plans")]

    operations = [
        migrations.RemoveField("majorresult", "in_count"),
        migrations.RemoveField("majorresult", "in_cutoff"),
        migrations.AlterField(
            "result",
            "plan",
            models.ForeignKey(
                "publication.planresult", django.db.models.deletion.PROTECT, db_index=False, related_name="+"
            ),
        ),
        append_only("publication_majorresult"),
        append_only("publication_planresult"),
        append_only("publication_result"),
    ]
