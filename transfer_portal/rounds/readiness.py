"""What the office should look at before it opens a round. Only a standstill must be confirmed."""

from dataclasses import dataclass

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from transfer_portal.catalog.models import College
from transfer_portal.core.language import join_names
from transfer_portal.intake.terms import Leaving, Limit
from transfer_portal.rounds.models import Round


def colleges_with_work(round: Round) -> QuerySet[College]:
    """Those that rank a plan's applicants, or have a say on their leavers."""
    if not round.has_plan_table:
        return College.objects.exclude(majors=None)
    watched = [pk for pk, rule in round.leaving_by_major().items() if rule != Leaving.FREE]
    return College.objects.filter(Q(pk__in=round.plans.values("college")) | Q(majors__in=watched)).distinct()


@dataclass(frozen=True)
class Room:
    """What a round's limits allow. Majors go by id, and None is any number."""

    leaving: dict[int, int | None]
    receiving: set[int]
    seats: int | None
    allows_swaps: bool

    @classmethod
    def of(cls, round: Round) -> "Room":
        quotas = list(round.quotas.all())
        leaving = {
            one.major_id: one.most_net_out if (one.leaving or round.leaving) == Leaving.RANKED else None
            for one in quotas
        }
        offers = [([one.major_id], one.most_net_in, True) for one in quotas if one.takes_applications]
        if round.has_plan_table:
            offers = [
                ([major.pk for major in plan.majors.all()], plan.seats, plan.limit == Limit.CEILING)
                for plan in round.plans.with_terms()
            ]
        receiving = {pk for majors, seats, _counts in offers if seats != 0 for pk in majors}
        counting = {majors[0] for majors, _seats, counts_heads in offers if counts_heads}
        seats = _total([seats for _majors, seats, _counts in offers])
        return cls(leaving, receiving, seats, round.reuses_seats and len(counting) > 1)

    @property
    def is_standstill(self) -> bool:
        """Whether no student could move unless another took their place."""
        sources = [pk for pk, most in self.leaving.items() if most != 0]
        return not any(source != target for source in sources for target in self.receiving)

    @property
    def figures(self) -> str:
        most_out = _total(list(self.leaving.values()))
        text = _("Majors: %(majors)s. Room to arrive, in all: %(seats)s. Room to leave, in all: %(out)s.")
        counts = {"majors": len(self.leaving), "seats": self.seats, "out": most_out}
        return text % {name: _("No limit") if count is None else count for name, count in counts.items()}

    @property
    def warning(self) -> str:
        if self.allows_swaps:
            text = _("Under these limits students could only swap places: nobody can simply change major.")
        else:
            text = _("Under these limits nobody can change major.")
        return f"{text} {self.figures}"


def _total(counts: list[int | None]) -> int | None:
    return None if None in counts else sum(filter(None, counts))


def standstill(round: Round) -> str:
    """A warning with the figures, if the round's limits let nobody move. Otherwise empty."""
    room = Room.of(round)
    return room.warning if room.is_standstill and round.plans.exists() else ""


def warnings(round: Round) -> list[str]:
    return [*filter(None, [standstill(round), _unusable_choices(round)]), *_gaps_in_table(round)]


def _unusable_choices(round: Round) -> str:
    """A warning if no student could fill their list. No two of a student's choices share a plan."""
    plans = round.plans.exclude(quota__takes_applications=False)
    if not round.has_several_choices or not (
        taking := list(plans.values_list("takes_later_choices", flat=True))
    ):
        return ""
    usable = sum(taking) + (not all(taking))
    text = _(
        "The round allows %(count)s choices, but nobody could make more than %(usable)s: "
        "too few majors take later choices."
    )
    return text % {"count": round.max_choices, "usable": usable} if usable < round.max_choices else ""


def _gaps_in_table(round: Round) -> list[str]:
    plans = [plan.terms for plan in round.plans.with_terms()] if round.has_plan_table else []
    if not plans:
        return []
    found = [
        (
            _("No plan takes these cohorts of the round, so their students cannot apply: %(names)s."),
            [cohort for cohort in round.cohorts if not any(plan.takes_cohort(cohort) for plan in plans)],
        ),
        (
            _("These colleges have work in this round, but no staff account yet: %(names)s."),
            [str(college) for college in colleges_with_work(round).exclude(staff__is_active=True)],
        ),
        (
            _("These majors limit leaving and have no room for anybody to leave yet: %(names)s."),
            _closed_majors(round),
        ),
    ]
    return [text % {"names": join_names(names)} for text, names in found if names]


def _closed_majors(round: Round) -> list[str]:
    quotas = round.quotas.filter(enrolled__gt=0, floor=F("enrolled")).select_related("major")
    return [str(quota) for quota in quotas if (quota.leaving or round.leaving) == Leaving.RANKED]
