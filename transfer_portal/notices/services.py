from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, TypeVar

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from transfer_portal.audit.log import Action
from transfer_portal.catalog.models import Student
from transfer_portal.core import university
from transfer_portal.core.locks import lock
from transfer_portal.core.roles import OFFICE, Role, require
from transfer_portal.notices import pacing, smtp
from transfer_portal.notices.models import Mail, Notice

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

    from transfer_portal.accounts.models import User

    Text = tuple[StrOrPromise, StrOrPromise]

Recipient = TypeVar("Recipient", bound="Student | User")

RETRIED = Action("mail.retry", _("Sent undelivered e-mail again"))


def notify(
    recipients: Iterable[Recipient],
    write: Callable[[Recipient], Text],
    *,
    link: str | Callable[[Recipient], str] = "",
    key: str = "",
) -> int:
    """Call inside the service's transaction. Returns how many people were told.

    `write(recipient)` gives a title and a body in plain text, and is called once in each language.
    `link` is a path in the portal. Nobody gets a second notice with the same `key`; a caller that
    may race another holds a lock, such as the round's, or the loser's transaction fails.
    """
    people = list(recipients)
    if key:
        people = _not_yet_told(people, key)
    notices = _written(people, write, link)
    for notice in notices:
        notice.key = key
    Notice.objects.bulk_create(notices)
    if settings.PORTAL_SENDS_MAIL:
        addressed = zip(map(address_of, people), notices, strict=True)
        mails = [_mail(address, notice) for address, notice in addressed if address]
        Mail.objects.bulk_create(mails)
    return len(notices)


def code_mails(seeds: dict[Recipient, str], write: Callable[[Recipient], Text], *, link: str) -> list[Mail]:
    """Unsaved e-mails, which go out with the code of each person's seed in place of `codes.PLACEHOLDER`."""
    written = zip(seeds.items(), _written(list(seeds), write, link), strict=True)
    mails = [_mail(address_of(person), notice, seed) for (person, seed), notice in written]
    if len(mails) == 1:
        mails[0].is_urgent = True
    return mails


def address_of(person: Student | User) -> str:
    return person.email if isinstance(person, Student) else (person.student or person).email


def notices_of(user: User) -> QuerySet[Notice]:
    return Notice.objects.filter(**_addressed_to(user))


def unread_count(user: User) -> int:
    return notices_of(user).filter(is_read=False).count()


def mark_read(notices: Iterable[Notice]) -> None:
    if unread := [notice.pk for notice in notices if not notice.is_read]:
        Notice.objects.filter(pk__in=unread).update(is_read=True)


def troubled_mail() -> QuerySet[Mail]:
    """E-mail that was given up on this week, or that is waiting after a failed attempt."""
    unsent = Mail.objects.filter(status__in=[Mail.Status.WAITING, Mail.Status.FAILED])
    return unsent.filter(due_at__gt=timezone.now() - timedelta(days=7)).exclude(error="")


@transaction.atomic
def retry_mail(actor: User) -> None:
    require(actor, *OFFICE)
    lock(pacing.LOCK)
    count = troubled_mail().update(status=Mail.Status.WAITING, attempts=0, error="", due_at=timezone.now())
    if pacing.resume() or count:
        after = {translation.gettext_noop("Number of e-mails"): count}
        RETRIED.record(actor, actor, after=after, about=_("E-mail outbox"))


def send_test_mail(actor: User, address: str) -> None:
    """Send one e-mail now, past the outbox with its pace and its pauses. Raises `smtp.NotSent`."""
    require(actor, Role.ADMINISTRATOR)
    text = _("Test e-mail"), _("The Transfer Portal can send e-mail to this address. No reply is needed.")
    mail = _mail(address, _written([actor], lambda person: text, "/")[0])
    with smtp.connected() as connection:
        smtp.send(connection, address, mail.subject, mail.body)


def _addressed_to(person: Student | User) -> dict[str, int]:
    student_id = person.pk if isinstance(person, Student) else person.student_id
    return {"student_id": student_id} if student_id else {"user_id": person.pk}


def _not_yet_told(people: list[Recipient], key: str) -> list[Recipient]:
    # The second condition lets SQLite use the partial indexes.
    told = set(Notice.objects.filter(key=key, key__gt="").order_by().values_list("student_id", "user_id"))
    fresh = {}
    for person in people:
        ids = _addressed_to(person)
        fresh[ids.get("student_id"), ids.get("user_id")] = person
    return [person for ids, person in fresh.items() if ids not in told]


def _written(
    people: Sequence[Recipient], write: Callable[[Recipient], Text], link: str | Callable[[Recipient], str]
) -> list[Notice]:
    notices = [Notice(**_addressed_to(one), link=link(one) if callable(link) else link) for one in people]
    with translation.override("zh-hans"):
        for person, notice in zip(people, notices, strict=True):
            notice.title_zh, notice.body_zh = map(str, write(person))
    with translation.override("en"):
        for person, notice in zip(people, notices, strict=True):
            notice.title_en, notice.body_en = map(str, write(person))
    return notices


def _mail(address: str, notice: Notice, code_seed: str = "") -> Mail:
    """Chinese, then English: the portal does not know which the reader prefers."""
    url = settings.PORTAL_URL + notice.link if settings.PORTAL_URL and notice.link else ""
    parts = [notice.body_zh, url, university.names()[0], "-" * 20, notice.title_en, notice.body_en, url]
    subject = " ".join(f"{notice.title_zh} / {notice.title_en}".split())
    return Mail(address=address, subject=subject, body="\n\n".join(filter(None, parts)), code_seed=code_seed)
