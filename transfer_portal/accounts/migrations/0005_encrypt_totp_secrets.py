from django.core.management import CommandError
from django.db import migrations

from transfer_portal import paths
from transfer_portal.accounts.encryption import decrypt, encrypt


def convert(apps, function):
    users = apps.get_model("accounts", "User").objects
    # Not the setting: that is random where there is no key, and older than a key that `restore` has just written.
    key = paths.stored_secret_key()
    for pk, secret in list(users.exclude(totp_secret="").values_list("pk", "totp_secret")):
        converted = function(secret, key) if key else None
        if converted is None:
            raise CommandError(
                "Two-step secrets are encrypted with the site's secret key, which is not here. "
                "Set PORTAL_DATA_DIR and PORTAL_SECRET_KEY as for `serve`, and migrate again."
            )
        users.filter(pk=pk).update(totp_secret=converted)


def encrypt_secrets(apps, schema_editor):
    convert(apps, encrypt)


def decrypt_secrets(apps, schema_editor):
    convert(apps, decrypt)


class Migration(migrations.Migration):
    dependencies = [("accounts", "0004_session_generation")]

    operations = [migrations.RunPython(encrypt_secrets, decrypt_secrets)]
