"""The applicants and cut-offs of the earlier round that the office has chosen to show."""

from collections import defaultdict
from typing import Any

from django.utils.translation import gettext as _

from transfer_portal.catalog.models import Major
from transfer_portal.intake.terms import Limit, Terms
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.plans import cohort_shift


class EarlierFigures:
    """Reads that round's last announcement once. With no such round or no announcement, it says nothing."""

    def __init__(self, round: Round) -> None:
        self.source = round.earlier_round
        announcement = self.source.announcements.first() if self.source else None
        self.years = cohort_shift(self.source, round) if self.source else 0
        # The announced plans, by the id of each of their majors.
        self.plans: dict[int, list[Any]] = defaultdict(list)
        for plan in announcement.plans.select_related("college") if announcement else ():
            for major_id in plan.major_ids:
                self.plans[major_id].append(plan)
        self.majors = {one.major_id: one for one in announcement.majors.all()} if announcement else {}

    def of(self, major: Major, cohort: str, home_college: str, route: str) -> str:
        """The figures of the plan that such a student would have applied to, in the same year of study."""
        if self.years and cohort.isdecimal():
            cohort = str(int(cohort) - self.years)
        for plan in self.plans.get(major.pk, []):
            terms = Terms(
                (major.code,),
                plan.college.name,
                cohorts=tuple(plan.cohorts),
                open_to=plan.open_to,
                route=plan.route,
            )
            if terms.fits(major.code, cohort, home_college, route):
                source = str(self.source) if str(plan) == str(major) else f"{self.source} · {plan}"
                figures = {"ranked": plan.ranked, "admitted": plan.arrivals, "cutoff": plan.cutoff}
                return _sentence(plan, self._had_room(plan)) % {"source": source, **figures}
        return ""

    def explanation(self) -> list[str]:
        """What the figures mean, under the rule of the round that they come from."""
        if not (self.source and self.plans):
            return []
        sentences = [
            _(
                "The cut-off is the last rank that a major reached. With room left it could go further. "
                "It is a rank and not a score, and it promises nothing for this round."
            )
        ]
        if self.source.has_several_choices:
            sentences.append(
                _(
                    "The ranks also count students who went to another of their choices, "
                    "so the cut-off can be greater than the number admitted."
                )
            )
        if self.source.takes_choices_in_turn:
            sentences.append(_("All who put a major first were ranked ahead of those who put it later."))
        if self.source.ranks_leavers:
            sentences.append(_("A student within it also needed transfer-out eligibility in order to move."))
        return sentences

    def _had_room(self, plan: Any) -> bool:
        """Whether seats were left, without counting those that leavers freed."""
        if plan.limit == Limit.NONE:
            return True
        if plan.seats is not None:
            return bool(plan.arrivals < plan.seats)
        major = self.majors[plan.major_ids[0]]
        return major.ceiling is None or major.enrolled + plan.arrivals < major.ceiling


def _sentence(plan: Any, had_room: bool) -> str:
    if not plan.ranked:
        return _("%(source)s: no applicant was ranked.")
    if plan.cutoff == plan.ranked:
        return _("%(source)s: %(ranked)s ranked, %(admitted)s admitted, and all were within the cut-off.")
    # Such a cut-off ends where the takers ran out, and would pass for a bar that nobody faced.
    if had_room:
        return _("%(source)s: %(ranked)s ranked, %(admitted)s admitted, and seats were left.")
    if not plan.cutoff:
        return _("%(source)s: %(ranked)s ranked, and none admitted.")
    return _("%(source)s: %(ranked)s ranked, %(admitted)s admitted, cut-off at rank %(cutoff)s.")
