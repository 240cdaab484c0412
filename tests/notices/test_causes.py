"""Which replies of a real SMTP server make the outbox give up."""

import pytest

from transfer_portal.notices.models import Breaker, Mail
from transfer_portal.notices.outbox import send_due_mail

ADDRESS = "no.limit.spam@example.edu"
REPLIES = {
    "bad_address": [
        f"550 5.1.1 <{ADDRESS}>: Recipient address rejected: User unknown in relay recipient table",
        "550 5.1.10 RESOLVER.ADR.RecipientNotFound",
        "550 Mailbox not found. https://mail.example.edu/help/limits",
        f"550 User not found: {ADDRESS}",
        "550 Invalid User",
        "550 RC:NE The email account does not exist.",
        "551 recipient is not exist",
        "501 Bad address syntax",
        "550 收件人不存在",
    ],
    "limit": [
        "550 RP:TRC 163 smtp1",
        "451 MI:SFQ",
        "550 Connection frequency limited",
        "554 5.4.5 Daily user sending quota exceeded",
        "550 5.1.1 Too many invalid recipients",
        "552 Mailbox full",
        "550 今日发信量已达上限",
    ],
    "relay": ["554 5.7.1 Relay access denied", "550 RP:FRL", "553 that domain isn't in my rcpthosts"],
    "login": ["553 authentication is required", "550 User has no permission", "530 5.7.0 No"],
    "sender": ["550 5.1.0 <jwc@example.edu>: Sender address rejected: User unknown"],
    "refused": [
        "550 Requested action not taken: mailbox unavailable",
        "550 5.7.1 Invalid recipient",
        "550 User in blacklist",
        "554 DT:SPM",
        "450 4.1.1 User unknown",
        "550 No",
    ],
}


@pytest.mark.parametrize("cause", REPLIES)
def test_only_a_bad_address_is_given_up(db, smtp, cause):
    found = {}
    for reply in REPLIES[cause]:
        Breaker.objects.all().delete()
        smtp.refusals[ADDRESS] = reply.encode()
        mail = Mail.objects.create(address=ADDRESS, subject="结果", body="已公示")
        send_due_mail()
        mail.refresh_from_db()
        found[reply] = "bad_address" if mail.status == "failed" else Breaker.objects.get().cause
    assert found == dict.fromkeys(REPLIES[cause], cause)
