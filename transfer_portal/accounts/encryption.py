"""Encrypts what the database must hold but a copy of it must not give away. The key is the secret key's."""

from base64 import urlsafe_b64encode

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac


def encrypt(text: str, secret_key: str | None = None) -> str:
    return _fernet(secret_key).encrypt(text.encode()).decode()


def decrypt(token: str, secret_key: str | None = None) -> str | None:
    """None if it was encrypted under another secret key, or is damaged."""
    try:
        return _fernet(secret_key).decrypt(token.encode()).decode()
    except InvalidToken:
        return None


def _fernet(secret_key: str | None) -> Fernet:
    # Stored values, and a migration, depend on how the key is derived.
    key = salted_hmac("encryption at rest", "", secret=secret_key, algorithm="sha256").digest()
    return Fernet(urlsafe_b64encode(key))
