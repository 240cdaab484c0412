"""A comparison of mechanisms as its pages show it: equal results as one, and a conclusion."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from transfer_portal.allocation.memory import remembered
from transfer_portal.core.language import join_names
from transfer_portal.planning.basis import EXCHANGE, METHODS, TODAY, Basis, Method
from transfer_portal.planning.calculations import Result, compare
from transfer_portal.planning.conclusions import conclusion
from transfer_portal.planning.studies import Found
from transfer_portal.planning.tallies import Tally
from transfer_portal.rounds.models import Round


@dataclass(frozen=True)
class Group:
    """Methods that move the same students to the same places. It goes by the name of the first."""

    methods: list[Method]
    tally: Tally
    is_declared: bool

    @property
    def key(self) -> str:
        return self.methods[0].key

    @property
    def name(self) -> str:
        name = str(self.methods[0])
        return _("%(rule)s (this round)") % {"rule": name} if self.is_declared else name

    @property
    def others(self) -> str:
        return join_names([_("“%(name)s”") % {"name": method} for method in self.methods[1:]])


def comparison_of(round: Round, basis: Basis, found: Found) -> Result:
    """The worker's or else a quick one. Estimates go stale with every application, and are still shown."""
    stored = found.result if basis.is_estimate else found.current_result
    return stored or remembered(round, "comparison", basis.fingerprint, lambda: compare(basis))


def groups_of(result: Result, declared: Method) -> list[Group]:
    """Today's rule first. A result that was stored without `same_as` folds nothing."""
    alike: dict[str, list[Method]] = {}
    # PostgreSQL does not keep a stored object's order.
    for key, method in METHODS.items():
        if key in result["methods"]:
            alike.setdefault(result.get("same_as", {}).get(key, key), []).append(method)
    groups = []
    for methods in alike.values():
        methods.sort(key=lambda method: (method != TODAY, method != declared))
        groups.append(Group(methods, result["methods"][methods[0].key], declared in methods))
    return groups


def subject_of(result: Result, declared: Method) -> Method:
    """What is set against today's rule: the round's mechanism if it can be, or else the recommended one."""
    return declared if declared != TODAY and declared.key in result["methods"] else EXCHANGE


def conclusion_of(round: Round, result: Result, declared: Method) -> str:
    subject = subject_of(result, declared)
    tally = result["methods"][subject.key]
    if tally["is_proven"]:
        premise = _("With “%(method)s” instead of today's rule")
    else:
        premise = _("With the best list found so far by “%(method)s” instead of today's rule")
    return conclusion(round, premise % {"method": subject}, tally["total"], is_estimate=bool(result["draws"]))
