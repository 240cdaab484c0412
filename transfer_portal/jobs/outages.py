"""Going on without a service that the portal can do without for a while."""

import logging
import ssl
import time
from collections.abc import Callable
from typing import TypeVar

logger = logging.getLogger(__name__)
T = TypeVar("T")
PAUSE_SECONDS = 3


class Fuse:
    """After a failure the service is left alone briefly, so requests do not each wait for its timeout."""

    def __init__(self, service: str, errors: type[Exception] | tuple[type[Exception], ...]) -> None:
        self.service = service
        self.errors = errors
        self.resumes_at = 0.0

    def attempt(self, call: Callable[[], T], otherwise: T) -> T:
        if time.monotonic() < self.resumes_at:
            return otherwise
        try:
            return call()
        except self.errors as error:
            self.resumes_at = time.monotonic() + PAUSE_SECONDS
            facts = {"service": self.service, "error": type(error).__name__, **_certificate_fault(error)}
            logger.warning("A service does not answer", extra={"facts": facts})
            return otherwise


def _certificate_fault(error: BaseException | None) -> dict[str, str]:
    """Why a certificate was refused, if that lies behind the error. Libraries call it a lost connection."""
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__context__
    return {"certificate": error.verify_message} if isinstance(error, ssl.SSLCertVerificationError) else {}
