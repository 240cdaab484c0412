"""Asking the CAS server whose a ticket is."""

import ssl
from dataclasses import dataclass
from urllib.parse import urlencode, urljoin, urlsplit

import requests
from django.conf import settings

from transfer_portal.accounts import campus_causes as causes
from transfer_portal.accounts.campus_answers import Answer, read_answer
from transfer_portal.accounts.campus_causes import Cause, Failure

TIMEOUT_SECONDS = 10
MAX_ANSWER_BYTES = 1024 * 1024
MAX_REDIRECTS = 3
ROUTES = {"2": "serviceValidate", "3": "p3/serviceValidate"}


@dataclass(frozen=True)
class Reply:
    status: int
    content_type: str
    body: bytes


def base_url() -> str:
    return settings.PORTAL_CAS_URL.rstrip("/").removesuffix("/login") + "/"


def validate(ticket: str, service_url: str, *, renew: bool = False) -> Answer:
    """Whom the ticket stands for. With `renew`, only if they typed their password for it.

    Raises `Failure` with the cause.
    """
    query = urlencode({"ticket": ticket, "service": service_url} | ({"renew": "true"} if renew else {}))
    try:
        return _ask(settings.PORTAL_CAS_VERSION, query)
    except Failure as failure:
        if failure.cause is causes.NOT_CAS and settings.PORTAL_CAS_VERSION == "3" and _speaks_2(query):
            raise Failure(causes.VERSION_2_ONLY, failure.detail) from None
        raise


def _speaks_2(query: str) -> bool:
    try:
        _ask("2", query)
    except Failure as failure:
        return failure.cause in (causes.EXPIRED_TICKET, causes.INVALID_SERVICE, causes.REFUSED)
    return True


def _ask(version: str, query: str) -> Answer:
    url = base_url() + ROUTES[version]
    try:
        reply = _get(f"{url}?{query}")
    except (OSError, ValueError) as error:
        cause, origin = _diagnose(error)
        raise Failure(cause, f"{url}: {origin}") from error
    where = f"{url}: HTTP {reply.status}"
    try:
        # Some servers send a refusal with an error's status, so the body is read whatever that is.
        answer = read_answer(reply.body, reply.content_type)
    except Failure as failure:
        if failure.cause is not causes.NOT_CAS:
            raise
        cause = causes.NO_ANSWER if reply.status >= 500 else causes.NOT_CAS
        raise Failure(cause, f"{where}. {failure.detail}" if reply.status == 200 else where) from None
    if reply.status != 200:
        raise Failure(causes.NOT_CAS, where)
    return answer


def _get(url: str) -> Reply:
    """Fetch the address. A redirect is followed only on the same host, and never from HTTPS to HTTP."""
    with requests.Session() as session:
        for _ in range(MAX_REDIRECTS + 1):
            with session.get(url, timeout=TIMEOUT_SECONDS, allow_redirects=False, stream=True) as response:
                if not response.is_redirect:
                    content_type = response.headers.get("Content-Type", "")
                    return Reply(response.status_code, content_type, _body(response))
                here, there = urlsplit(url), urlsplit(urljoin(url, response.headers["Location"]))
            if there.hostname != here.hostname or there.scheme not in (here.scheme, "https"):
                break
            url = there.geturl()
    raise Failure(causes.NOT_CAS, f"The server redirects to {there._replace(query='').geturl()}")


def _body(response: requests.Response) -> bytes:
    body = b""
    for chunk in response.iter_content(64 * 1024):
        body += chunk
        if len(body) > MAX_ANSWER_BYTES:
            raise Failure(causes.NOT_CAS, "The answer is larger than 1 MiB")
    return body


def _diagnose(error: BaseException) -> tuple[Cause, BaseException]:
    """The cause, and the system's own error, which requests and urllib3 wrap several times."""
    origin = error
    while inner := origin.__cause__ or origin.__context__:
        origin = inner
    # requests raises a plain OSError when REQUESTS_CA_BUNDLE names no file.
    if isinstance(origin, ssl.SSLCertVerificationError) or type(error) is OSError:
        return causes.UNTRUSTED_CERTIFICATE, origin
    if isinstance(error, requests.exceptions.SSLError):
        return causes.TLS_FAILED, origin
    return causes.NOT_CAS if isinstance(error, ValueError) else causes.NO_ANSWER, origin
