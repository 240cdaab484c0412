from django.db import migrations

from transfer_portal.core.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [("publication", "0008_applicant_lists")]

    operations = [append_only("publication_choiceresult", erasable=["explanation.cause"])]
