import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from transfer_portal.core.append_only import append_only

TRIGGERS = append_only("publication_announcement")


class Migration(migrations.Migration):
    dependencies = [
        ("publication", "0010_transfers"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RunPython(migrations.RunPython.noop, TRIGGERS.code),
        migrations.AddField(
            model_name="announcement",
            name="contact",
            field=models.CharField(blank=True, max_length=200, verbose_name="Whom to contact"),
        ),
        migrations.AddField(
            model_name="announcement",
            name="shortening_reason",
            field=models.TextField(blank=True, verbose_name="Why the period is shorter"),
        ),
        migrations.AddField(
            model_name="objection",
            name="keyed_in_by",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="objection",
            name="received_on",
            field=models.DateField(blank=True, null=True, verbose_name="Date received"),
        ),
        TRIGGERS,
    ]
