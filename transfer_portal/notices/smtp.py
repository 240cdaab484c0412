"""Handing one e-mail to the mail server, and working out why it was not taken."""

import logging
import re
import smtplib
import ssl
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.core.validators import validate_email
from django.utils.encoding import force_bytes

from transfer_portal.notices.causes import Cause, cause_of_reply

logger = logging.getLogger(__name__)
MAX_DETAIL = 300


class NotSent(Exception):
    """`detail` is the server's reply, which starts with its code, or else the system's words."""

    def __init__(self, cause: Cause, detail: str) -> None:
        super().__init__(cause.value)
        self.cause, self.detail = cause, detail


@contextmanager
def connected() -> Iterator[BaseEmailBackend]:
    """A connection to the mail server, encrypted and signed in as EMAIL_URL says. Raises `NotSent`."""
    connection = get_connection()
    try:
        try:
            connection.open()
        except (OSError, ValueError) as error:
            raise _explained(error) from None
        yield connection
    finally:
        with suppress(OSError):
            connection.close()


def send(connection: BaseEmailBackend, address: str, subject: str, body: str) -> None:
    """Returns once the server has accepted the e-mail. Raises `NotSent`."""
    headers = {"Auto-Submitted": "auto-generated"}
    try:
        EmailMessage(subject, body, to=[address], headers=headers, connection=connection).send()
    except (OSError, ValueError) as error:
        raise _explained(error, address) from None


def _explained(error: Exception, address: str = "") -> NotSent:
    """Log the cause. The error itself goes no further, as its text may quote the password."""
    facts: dict[str, str | int] = {"error": type(error).__name__}
    if reply := _reply_in(error):
        facts["reply_code"] = reply[0]
        cause, detail = _cause_of_refusal(error, *reply), f"{reply[0]} {reply[1]}"
    elif isinstance(error, UnicodeEncodeError) and not address:
        cause, detail = Cause.LOGIN, "The user and the password must be ASCII."
    else:
        cause = _cause_of_error(error, address)
        detail = getattr(error, "strerror", None) or str(error) or type(error).__name__
    logger.warning("E-mail was not sent", extra={"facts": {"cause": cause.value, **facts}})
    return NotSent(cause, _fit_to_show(detail, address))


def _reply_in(error: Exception) -> tuple[int, str] | None:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, text = next(iter(error.recipients.values()))
    elif isinstance(error, smtplib.SMTPResponseException):
        code, text = error.smtp_code, force_bytes(error.smtp_error)
    else:
        return None
    try:
        return code, text.decode()
    except UnicodeDecodeError:
        return code, text.decode("gb18030", errors="replace")


def _cause_of_refusal(error: Exception, code: int, text: str) -> Cause:
    cause = cause_of_reply(code, text)
    if isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError):
        return cause
    # The server has not heard of the recipient yet, so "no such user" means the portal's own.
    if isinstance(error, smtplib.SMTPAuthenticationError) and cause not in (Cause.LIMIT, Cause.ENCRYPTION):
        return Cause.LOGIN
    if cause in (Cause.BAD_ADDRESS, Cause.REFUSED):
        return Cause.SENDER if isinstance(error, smtplib.SMTPSenderRefused) else Cause.REFUSED
    return cause


def _cause_of_error(error: Exception, address: str) -> Cause:
    if isinstance(error, ssl.SSLCertVerificationError):
        return Cause.CERTIFICATE
    if isinstance(error, smtplib.SMTPServerDisconnected):
        return Cause.HUNG_UP
    if isinstance(error, ssl.SSLError) or "STARTTLS" in str(error):
        return Cause.ENCRYPTION
    if isinstance(error, smtplib.SMTPException):
        return Cause.LOGIN
    if isinstance(error, OSError) or not address:
        return Cause.UNREACHABLE
    # Django could not write the message, because of one of its two addresses.
    try:
        validate_email(address)
    except ValidationError:
        return Cause.BAD_ADDRESS
    return Cause.SENDER


def _fit_to_show(detail: str, address: str) -> str:
    """The text without the password, plain or as it was sent, and without the recipient's address."""
    if password := settings.EMAIL_HOST_PASSWORD:
        sent = (f"\0{settings.EMAIL_HOST_USER}\0{password}", password)
        for secret in (*(b64encode(text.encode()).decode().rstrip("=") for text in sent), password):
            detail = detail.replace(secret, "***")
    if address:
        detail = re.sub(re.escape(address), "…", detail, flags=re.IGNORECASE)
    return " ".join(detail.replace("\0", "").split())[:MAX_DETAIL]
