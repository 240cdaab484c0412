"""Mechanisms named by what they do. `rounds.models.describe_mechanism` gives their formal names."""

from django.utils.translation import gettext_lazy as _

from transfer_portal.rounds.models import Mechanism

PLAIN_NAMES = {
    Mechanism.CMT_EC: Mechanism.CMT_EC.label,
    Mechanism.EAEM_TIE: _("Reuse seats and let students swap"),
    Mechanism.EAEM_TOE: _("Reuse seats and let students swap, leavers first"),
    Mechanism.EM: _("Reuse seats, without swaps"),
    Mechanism.EM_ALT: _("Reuse seats in the opposite order, without swaps"),
    Mechanism.MAX_TRANSFERS: Mechanism.MAX_TRANSFERS.label,
}
KEEPING = _("Most transfers with nobody losing")


def plain_name(mechanism: str, keeps_todays_winners: bool) -> str:
    return str(KEEPING if keeps_todays_winners else PLAIN_NAMES[Mechanism(mechanism)])
