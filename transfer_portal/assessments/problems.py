"""What stands between a plan's marks and its ranking, in words."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from transfer_portal.assessments.candidates import Gap
from transfer_portal.assessments.models import Step
from transfer_portal.core.decimals import as_text
from transfer_portal.core.language import join_names

GAPS = {
    Gap.NO_MARK: _("%(step)s: these candidates have no mark. Enter one, or record an absence: %(names)s"),
    Gap.UNKNOWN_FACT: _(
        "%(step)s: the roster gives no usable value for these candidates. Enter their marks: %(names)s"
    ),
    Gap.ABOVE_FULL_MARK: _(
        "%(step)s: these candidates have a mark above the full mark of %(full)s: %(names)s"
    ),
    Gap.MISSING_ASSESSOR: _(
        "%(step)s: an assessor's score is missing, and could change the order: %(names)s"
    ),
    Gap.SMALL_PANEL: _("%(step)s: fewer than %(fewest)s assessors score these candidates: %(names)s"),
}
HARMLESS_GAP = _(
    "%(step)s: an assessor's score is missing. It could not change the order, so the other scores count: "
    "%(names)s"
)
UNDER_REVIEW = _("These applicants still wait for review: %(names)s")
NOT_DRAWN = _("%(step)s: the shortlist has not been drawn up.")
NOT_RELEASED = _("%(step)s: the shortlist has not been released.")
STALE_SHORTLIST = _(
    "%(step)s: the marks, the applicants or the scheme have changed, and now give another shortlist. "
    "Draw it up again."
)
UNKNOWN_KEY = _(
    "Equal totals go by %(key)s, which is not known as a number for these candidates. "
    "Ask the office to add it to the roster: %(names)s"
)


@dataclass(frozen=True)
class Problem:
    """It `blocks` sign-off where it could change the order."""

    text: StrOrPromise
    step: Step | None = None
    names: Iterable[str] = ()
    key: str = ""
    blocks: bool = True

    def __str__(self) -> str:
        values: dict[str, object] = {"names": join_names(list(self.names)), "key": self.key}
        if step := self.step:
            values |= {"step": step, "full": as_text(step.full_mark), "fewest": step.panel_size}
        return str(self.text) % values


def seat_label(seat: int) -> str:
    return gettext("Assessor %(seat)s") % {"seat": seat}
