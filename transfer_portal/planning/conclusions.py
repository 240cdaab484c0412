"""The sentences with which a page of figures begins."""

from django.utils.translation import gettext as _

from transfer_portal.core.language import in_language
from transfer_portal.planning.tallies import Counts, has_changed
from transfer_portal.rounds.models import Round


def conclusion(round: Round, premise: str, total: Counts, *, is_estimate: bool, loss: str = "") -> str:
    """How many more or fewer would move, and how many would lose. `premise` opens the sentence."""
    change = _change(round, total, is_estimate) % {
        "premise": premise,
        "change": abs(total["extra"][1]),
        "all": total["transfers"][1],
    }
    if not (is_estimate or has_changed(total)):
        return change
    return in_language("{}{}", "{} {}").format(change, loss or _loss(round, total, is_estimate))


def _change(round: Round, total: Counts, is_estimate: bool) -> str:
    extra = total["extra"][1]
    if is_estimate:
        if extra > 0:
            return _("%(premise)s, transfers would rise by about %(change)s.")
        if extra < 0:
            return _("%(premise)s, transfers would fall by about %(change)s.")
        return _("%(premise)s, about as many students would move.")
    if extra > 0:
        return _("%(premise)s, transfers would rise by %(change)s, to %(all)s.")
    if extra < 0:
        return _("%(premise)s, transfers would fall by %(change)s, to %(all)s.")
    if not has_changed(total):
        if total["transfers"][1]:
            return _("%(premise)s, the same students would move: %(all)s in all.")
        return _("%(premise)s, still nobody would move.")
    if round.has_several_choices:
        return _("%(premise)s, as many would move, but some results would change.")
    return _("%(premise)s, as many students would move, but not the same ones.")


def _loss(round: Round, total: Counts, is_estimate: bool) -> str:
    _low, lost, most = total["lost"]
    several = round.has_several_choices
    if is_estimate and not most:
        return _("Probably nobody would lose.")
    if is_estimate and not lost:
        return _("Probably nobody would lose, but up to %(count)s might.") % {"count": most}
    if is_estimate and several:
        text = _("Students who would get a later choice or none: about %(count)s.")
    elif is_estimate:
        text = _("Students who would lose their transfer: about %(count)s.")
    elif not lost:
        text = (
            _("On these rankings, nobody would lose.") if several else _("Nobody would lose their transfer.")
        )
    elif several:
        text = _("On these rankings, students who would get a later choice or none: %(count)s.")
    else:
        text = _("Students who would lose their transfer: %(count)s.")
    return text % {"count": lost}
