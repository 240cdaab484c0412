"""What a change to the roster means for revoked transfers."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext

from transfer_portal.catalog.models import Student
from transfer_portal.catalog.watchers import Effect, watches
from transfer_portal.publication.models import Transfer
from transfer_portal.uploads.plans import Change


@watches(Student)
def revocations_undone(changes: Sequence[Change]) -> Iterator[Effect]:
    moves = {
        change.key: (change.before["major_id"], change.after["major_id"])
        for change in changes
        if change.before and "major_id" in change.before
    }
    text = gettext(
        "This student's transfer in “%(round)s” was revoked, and this would move them to that major again. "
        "The student system may not know of the revocation yet."
    )
    revoked = Transfer.objects.exclude(revoked_at=None).select_related("round", "result").order_by("pk")
    for one in revoked if moves else ():
        if moves.get(one.result.number) == (one.from_major_id, one.to_major_id):
            yield Effect(text % {"round": one.round}, str(one), one.result.number, "major")
