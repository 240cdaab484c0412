"""Why a campus sign-in fails, in words for the person, the administrator and the logs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from django.utils.translation import gettext_lazy as _

from transfer_portal.core.refusals import Refusal

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Cause:
    # For the server's log.
    code: str
    status: int
    # For the access log.
    label: StrOrPromise
    # For the person. It may use %(name)s.
    message: StrOrPromise
    # For the administrator.
    remedy: StrOrPromise = ""


class Failure(Refusal):
    """`detail` is what the server or the system said. Only an administrator's test shows it."""

    def __init__(self, cause: Cause, detail: str = "", *, name: str = "") -> None:
        super().__init__(str(cause.message) % {"name": name})
        self.cause, self.detail, self.name = cause, detail[:500], name


OTHER_BROWSER = Cause(
    "other_browser",
    400,
    _("Not begun in this browser"),
    _("This sign-in was not begun in this browser, or is too old. Cookies must be allowed. Try again."),
)
STATE_DROPPED = Cause(
    "state_dropped",
    502,
    _("Return address changed"),
    _(
        "The campus sign-in changes the address that it sends you back to, so the portal cannot tell that "
        "this sign-in is yours. Tell the academic affairs office, and use a password if you have one."
    ),
    _("Ask the CAS server's operator to send people back to the whole service address, unchanged."),
)
EXPIRED_TICKET = Cause(
    "expired_ticket",
    400,
    _("Ticket expired or used"),
    _("The ticket from the campus sign-in has expired or was used. Try again."),
    _("If this happens every time, check that the portal and the browser reach the same CAS server."),
)
INVALID_SERVICE = Cause(
    "invalid_service",
    502,
    _("Portal's address not accepted"),
    _(
        "The campus sign-in does not accept this portal's address (INVALID_SERVICE). "
        "Tell the academic affairs office, and use a password if you have one."
    ),
    _("Have the service address registered with the CAS server, and check PORTAL_URL."),
)
REFUSED = Cause(
    "refused",
    502,
    _("Error at the campus sign-in"),
    _("The campus sign-in reported an error of its own. Try again soon, or use a password if you have one."),
    _("Give the technical detail to the CAS server's operator."),
)
VERSION_2_ONLY = Cause(
    "version_2_only",
    502,
    _("Server speaks only CAS 2.0"),
    _(
        "The campus sign-in speaks only CAS 2.0, and this portal is set to 3.0. "
        "Tell the academic affairs office, and use a password if you have one."
    ),
    _("Set PORTAL_CAS_VERSION=2 and restart the portal."),
)
UNTRUSTED_CERTIFICATE = Cause(
    "untrusted_certificate",
    502,
    _("Certificate not trusted"),
    _(
        "This portal does not trust the campus sign-in's certificate. "
        "Tell the academic affairs office, and use a password if you have one."
    ),
    _(
        "For a private authority or a missing intermediate certificate, set REQUESTS_CA_BUNDLE to a file "
        "that holds the chain. A certificate that has expired or names another host must be replaced."
    ),
)
TLS_FAILED = Cause(
    "tls_failed",
    502,
    _("No secure connection"),
    _(
        "This portal could not make a secure connection to the campus sign-in. "
        "Tell the academic affairs office, and use a password if you have one."
    ),
    _("Check that the port in PORTAL_CAS_URL speaks HTTPS, with TLS 1.2 or later."),
)
NO_ANSWER = Cause(
    "no_answer",
    503,
    _("No answer"),
    _("The campus sign-in is not answering. Try again soon, or use a password if you have one."),
    _("Check that the portal's own machine can reach PORTAL_CAS_URL, through any firewall or proxy."),
)
NOT_CAS = Cause(
    "not_cas",
    502,
    _("Answer is not CAS"),
    _(
        "The campus sign-in gave an answer that this portal cannot read. "
        "Tell the academic affairs office, and use a password if you have one."
    ),
    _("Check that PORTAL_CAS_URL is the address of the campus's sign-in page without its final /login."),
)
ATTRIBUTE_MISSING = Cause(
    "attribute_missing",
    403,
    _("Student number not released"),
    _(
        "The campus sign-in knows you as %(name)s, but did not give this portal a student number. "
        "Tell the academic affairs office. If you are staff, ask to be added under this name."
    ),
    _(
        "Set PORTAL_CAS_NUMBER_ATTRIBUTE to an attribute that is released, "
        "or ask the CAS server's operator to release this one."
    ),
)
NOT_LISTED = Cause(
    "not_listed",
    403,
    _("Not on the roster or staff list"),
    _(
        "The campus sign-in knows you as %(name)s, but you are not on this portal's roster "
        "or staff list. If you should be, give this name to the academic affairs office."
    ),
    _(
        "A student must be on the roster. Staff need an account with this login name, "
        "for which the campus sign-in is allowed."
    ),
)
AMBIGUOUS = Cause(
    "ambiguous",
    403,
    _("Fits more than one person"),
    _(
        "The campus sign-in knows you as %(name)s, which fits more than one person in this portal. "
        "Ask the academic affairs office to correct this, or for an activation code."
    ),
)
DEACTIVATED = Cause(
    "deactivated",
    403,
    _("Account deactivated"),
    _("This account has been deactivated. Ask an administrator."),
)
