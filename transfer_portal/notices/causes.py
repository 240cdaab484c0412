"""Why an e-mail is not taken, and how to tell that from a server's reply."""

import re

from django.db import models
from django.utils.translation import gettext_lazy as _


class Cause(models.TextChoices):
    UNREACHABLE = "unreachable", _("The mail server cannot be reached. Check its host and port in EMAIL_URL.")
    HUNG_UP = (
        "hung_up",
        _("The mail server hung up or fell silent. If it always does, check the port and the encryption."),
    )
    CERTIFICATE = (
        "certificate",
        _("The mail server's certificate is not trusted. For a private authority, set SSL_CERT_FILE."),
    )
    ENCRYPTION = (
        "encryption",
        _("The mail server wants other encryption: smtp+ssl:// is for port 465, and smtp+tls:// for 587."),
    )
    LOGIN = (
        "login",
        _(
            "The mail server did not accept the portal's login. Check the user and the password in "
            "EMAIL_URL. Many providers want an authorisation code in place of the password."
        ),
    )
    SENDER = "sender", _("The sender's address was not accepted. Check PORTAL_MAIL_FROM.")
    LIMIT = "limit", _("The mail server says that a limit or a quota has been reached.")
    RELAY = "relay", _("The mail server does not let the portal send to this domain.")
    REFUSED = "refused", _("The mail server refused the e-mail, for now or under a rule of its own.")
    BAD_ADDRESS = "bad_address", _("The recipient's address does not exist.")


# Addresses and links, whose words say nothing about the cause.
NOISE = re.compile(r"[\w.+=-]+@[\w.-]+|https?://\S+", re.ASCII)
# RFC 3463. Many providers send none.
ENHANCED_CODE = re.compile(r"\s*#?[45]\.(\d+\.\d+)\b")
BAD_ADDRESS_CODES = {"1.1", "1.2", "1.3", "1.6", "1.10", "2.1"}
# The first that fits decides, so a reply with any sign of another cause never counts as a bad address.
SIGNS = {
    Cause.ENCRYPTION: r"starttls|encryption required|\bssl\b",
    Cause.LIMIT: r"limit|quota|too (many|much|fast|often)|exceed|frequen|\brate\b|throttl|\bfull\b"
    r"|\b(rp:(trc|qrc|drc|rcl)|mi:(sfq|stc|dmc)|hl:(ifc|icc|itc))\b|超过|超出|超限|上限|限额|限制|频繁|频率|已满",
    Cause.LOGIN: r"authenticat|\bauth\b|\blog ?in\b|password|no permission|认证|登录|密码|授权码",
    Cause.SENDER: r"sender|mail from|from address|发件人|发信人",
    # Postfix says "User unknown in relay recipient table".
    Cause.RELAY: r"relay(?! recipient table)|rcpthosts|rp:frl|中继|转发",
    Cause.REFUSED: r"spam|policy|block|black|denied|try (again|later)|temporar|垃圾|黑名单|稍后",
}
WHO = r"(user|mailbox|recipient|account|address|rcpt|domain)"
NO_SUCH_ADDRESS = re.compile(
    rf"\b(no such|unknown|invalid|illegal|bad|non-?existent|unroute?able|not a valid) (\w+ )?{WHO}"
    rf"|{WHO}\W+(is |was )?(unknown|invalid|disabled|suspended|not found|(does )?not exist|doesn't exist)"
    r"|(用户|邮箱|收件人|[账帐][号户]|地址)(不存在|无效)|无此用户"
)


def cause_of_reply(code: int, text: str) -> Cause:
    """What a refusal means. An address is bad only where the reply says so, and says so for good."""
    words = NOISE.sub("", text).lower()
    for cause, signs in SIGNS.items():
        if re.search(signs, words):
            return cause
    if code in (530, 534, 535):
        return Cause.LOGIN
    enhanced = match[1] if (match := ENHANCED_CODE.match(words)) else ""
    # Subject 7 is security and policy.
    is_bad = enhanced in BAD_ADDRESS_CODES or (NO_SUCH_ADDRESS.search(words) and enhanced[:2] != "7.")
    return Cause.BAD_ADDRESS if code >= 500 and is_bad else Cause.REFUSED
