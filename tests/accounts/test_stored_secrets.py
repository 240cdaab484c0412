"""Two-step secrets are encrypted, and what happens when the key changes."""

import io
import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.urls import reverse

from tests.accounts.test_required_two_step import app_shown_on
from tests.accounts.test_two_step import APP, enter
from tests.operations.conftest import empty_site  # noqa: F401
from tests.support.sign_in import activate, give_password, sign_in, signed_in, who
from tests.support.site import environment, run_command
from transfer_portal import paths
from transfer_portal.accounts.encryption import decrypt, encrypt
from transfer_portal.accounts.models import User
from transfer_portal.core.files import fingerprint, store

RELEASED = Path(__file__).parents[1] / "data" / "stored" / "backup-1-scoring.zip"
CHANGED_KEY = "secret key has changed"
SIGN_IN = f"""
import pyotp
from django.test import Client
from transfer_portal.accounts.models import User
user = User.objects.get(username="officer")
user.set_password("a long enough phrase")
user.save()
client = Client(SERVER_NAME="localhost")
step = client.post("/sign-in/", {{"username": "officer", "password": "a long enough phrase"}}).url
entered = client.post(step, {{"code": pyotp.TOTP("{APP.secret}").now()}})
print(step, entered.url, "{APP.secret}" in user.totp_secret)
"""


def test_neither_the_session_nor_the_account_holds_the_secret(world):
    client, url = signed_in(world.college), reverse("accounts:two_step")
    app = app_shown_on(client.get(url))
    assert app.secret not in str(dict(client.session.items()))
    client.post(url, {"code": app.now()})
    assert app.secret not in str(list(User.objects.values()))
    assert decrypt(User.objects.get(pk=world.college.pk).totp_secret) == app.secret


def test_another_key_shuts_the_door_says_why_and_leaves_ways_back_in(world, settings):
    for user in (world.officer, world.administrator):
        user.totp_secret = encrypt(APP.secret)
        give_password(user)
    original, settings.SECRET_KEY = settings.SECRET_KEY, "another key"
    client = sign_in("officer").client
    assert CHANGED_KEY in enter(client, APP.now()).text and who(client) is None

    settings.SECRET_KEY = original
    assert who(enter(sign_in("officer").client, APP.now()).client) == world.officer.pk

    settings.SECRET_KEY = "another key"
    call_command("recover_administrator", "admin", stdout=(printed := io.StringIO()))
    administrator = activate("admin", printed.getvalue().split()[-1], "a brand new phrase").client
    assert CHANGED_KEY in administrator.get(reverse("accounts:staff", args=[world.officer.pk])).text
    administrator.post(reverse("accounts:clear_two_step", args=[world.officer.pk]))
    assert who(sign_in("officer").client) == world.officer.pk


@pytest.mark.parametrize(
    "stored", [APP.secret, "损坏", encrypt(APP.secret)[:-9]], ids=["plain", "text", "cut"]
)
def test_a_damaged_secret_lets_nobody_in(world, stored):
    world.officer.totp_secret = stored
    client = sign_in(give_password(world.officer).username).client
    assert enter(client, APP.now()).status_code == 200 and who(client) is None


def released_backup_with_a_secret(path):
    """It holds its site's key, which replaces the one that `restore` started with."""
    with ZipFile(RELEASED) as source, ZipFile(path, "w") as target:
        members = {name: source.read(name) for name in source.namelist()}
        table = "tables/accounts_user.jsonl"
        old, new = (f'"{secret}", 0, "officer"'.encode() for secret in ("", APP.secret))
        members[table] = members[table].replace(old, new)
        manifest = json.loads(members["manifest.json"])
        manifest["checksums"][table] = sha256(members[table]).hexdigest()
        for name, content in {**members, "manifest.json": json.dumps(manifest)}.items():
            target.writestr(name, content)
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    "empty_site, key", [("sqlite", ""), ("postgres", "from the environment")], indirect=["empty_site"]
)
def test_a_secret_in_an_old_backup_is_encrypted_and_still_works(empty_site, key, tmp_path):  # noqa: F811
    site = {**empty_site, "PORTAL_SECRET_KEY": key}
    restore = run_command("restore", released_backup_with_a_secret(tmp_path / "old.zip"), **site)
    assert restore.returncode == 0, restore.stderr
    assert ("two-step sign-in" in restore.stderr) == bool(key)
    files = [file for file in site["PORTAL_DATA_DIR"].rglob("*") if file.is_file()]
    assert not any(APP.secret.encode() in file.read_bytes() for file in files)
    shell = run_command("shell", "--no-imports", "-c", SIGN_IN, **site)
    assert shell.stdout.split() == ["/sign-in/code/", "/", "False"], shell.stderr


@pytest.mark.slow
def test_an_upgrade_encrypts_with_the_sites_key_and_never_with_a_random_one(tmp_path):
    def query(sql, *values):
        with closing(sqlite3.connect(tmp_path / "portal.sqlite3")) as database, database:
            return database.execute(sql, values).fetchall()

    assert run_command("migrate", "accounts", "0002", PORTAL_DATA_DIR=tmp_path).returncode == 0
    for name, is_active, secret in [("officer", True, APP.secret), ("gone", False, "")]:
        query(
            "INSERT INTO accounts_user (username, is_active, totp_secret, password, name, email, is_officer, "
            "is_administrator, is_assessor, uses_cas, totp_step) VALUES (?, ?, ?, '', '', '', 1, 0, 0, 1, 0)",
            *(name, is_active, secret),
        )

    # Django's own program makes no key file.
    elsewhere = environment(
        PORTAL_DATA_DIR=tmp_path / "elsewhere", DATABASE_URL=f"sqlite:///{tmp_path / 'portal.sqlite3'}"
    )
    command = [
        sys.executable,
        "-m",
        "django",
        "migrate",
        "accounts",
        "--settings",
        "transfer_portal.settings",
    ]
    keyless = subprocess.run(command, env=elsewhere, cwd=RELEASED.parents[3], capture_output=True, text=True)
    assert keyless.returncode and "secret key, which is not here" in keyless.stderr

    assert run_command("migrate", "accounts", PORTAL_DATA_DIR=tmp_path).returncode == 0
    officer, gone = query("SELECT totp_secret, session_generation FROM accounts_user ORDER BY id")
    assert decrypt(officer[0], (tmp_path / "secret-key").read_text()) == APP.secret
    assert (officer[1], gone) == (0, ("", 1))


def test_an_upgrade_in_the_wrong_data_folder_encrypts_nothing(world, data_dir, monkeypatch):
    """`transfer-portal` makes a key in any folder that lacks one."""
    migration = import_module("transfer_portal.accounts.migrations.0005_encrypt_totp_secrets")
    monkeypatch.setenv("PORTAL_DATA_DIR", str(data_dir))
    monkeypatch.delenv("PORTAL_SECRET_KEY", raising=False)
    paths.prepare_data_dir()
    officer = User.objects.filter(pk=world.officer.pk)
    officer.update(totp_secret=APP.secret)
    world.application.versions.update(evidence=[{"name": "a.pdf", "digest": fingerprint(b"proof")}])
    with pytest.raises(CommandError, match="PORTAL_DATA_DIR"):
        migration.encrypt_secrets(apps, None)
    assert officer.get().totp_secret == APP.secret
    store(b"proof")
    migration.encrypt_secrets(apps, None)
    assert decrypt(officer.get().totp_secret, paths.stored_secret_key()) == APP.secret
