import os

from django.core.management import CommandError
from django.db import migrations

from transfer_portal import paths
from transfer_portal.accounts.encryption import decrypt, encrypt
from transfer_portal.core import files
from transfer_portal.core.file_references import references


def is_wrong_folder(apps):
    """`transfer-portal` makes a key in any data folder, so a key file proves nothing. The stored files do."""
    named = {digest for digest, _record in references(apps.get_models())}
    return bool(named) and not any(files.path_of(digest).exists() for digest in named)


def convert(apps, function):
    users = apps.get_model("accounts", "User").objects
    stored = list(users.exclude(totp_secret="").values_list("pk", "totp_secret"))
    # Not the setting: that is random where there is no key, and older than a key that `restore` has just written.
    key = paths.stored_secret_key()
    if stored and not os.environ.get("PORTAL_SECRET_KEY") and is_wrong_folder(apps):
        raise CommandError(
            f"Two-step secrets are encrypted with the site's secret key, and {paths.data_dir()} has none of "
            "this database's files, so its key is probably another. Set PORTAL_DATA_DIR as for `serve`, and "
            "migrate again. If the files are really lost, give the key in PORTAL_SECRET_KEY."
        )
    for pk, secret in stored:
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
