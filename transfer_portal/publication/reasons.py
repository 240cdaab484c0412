"""The stored explanation of a student's choice, in plain words."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from transfer_portal.assessments.causes import REFUSED_AT_REVIEW, worded
from transfer_portal.intake.terms import Leaving, Limit, OpenTo
from transfer_portal.publication.models import (
    Announcement,
    ChoiceResult,
    MajorResult,
    OutList,
    PlanResult,
    Result,
)


@dataclass(frozen=True)
class Subjects:
    """An announcement, with the majors and plans that its reasons may name, by `major_id` and by `pk`."""

    announcement: Announcement
    majors: dict[int, MajorResult]
    plans: dict[int, PlanResult]

    def out_list(self, choice: ChoiceResult) -> OutList:
        lists = self.majors[choice.result.home_major_id].out_lists
        return next((one for one in lists if one.engine_id == choice.explanation.get("home")), lists[0])

    def major_named(self, engine_id: str) -> str | None:
        lists = (one for major in self.majors.values() for one in major.out_lists)
        return next((one.name for one in lists if one.engine_id == engine_id), None)

    def plan_named(self, engine_id: str) -> PlanResult | None:
        return next((plan for plan in self.plans.values() if plan.engine_id == engine_id), None)


def cohort_sentence(result: Result) -> str:
    """Which cohort a student who transfers joins."""
    if result.drops_a_year:
        text = _("You drop a year: you leave the cohort %(own)s and join the cohort %(joined)s.")
    elif result.to_cohort != result.cohort:
        text = _("You leave the cohort %(own)s and join the cohort %(joined)s.")
    else:
        text = _("You stay in the cohort %(joined)s.")
    return text % {"own": result.cohort, "joined": result.to_cohort}


def reason_for(choice: ChoiceResult, subjects: Subjects) -> list[str]:
    """Sentences that give counts, and never another student."""
    return _Reason(choice, subjects).sentences()


class _Reason:
    def __init__(self, choice: ChoiceResult, subjects: Subjects) -> None:
        self.choice, self.subjects, self.found = choice, subjects, choice.explanation
        self.result, self.plan = choice.result, subjects.plans[choice.plan_id]
        self.home = subjects.out_list(choice)
        self.has_several = subjects.announcement.has_several_choices
        self.is_in_turn = subjects.announcement.takes_choices_in_turn
        self.earlier_turns = [turn for turn in self.plan.turns if turn.position < choice.position]

    def sentences(self) -> list[str]:
        reason = self.found["reason"]
        if reason == "excluded":
            return [self._excluded()]
        if reason == "transferred":
            return self._admitted()
        if self.choice.is_unneeded:
            return [_("You got a higher choice, so this one was not needed.")]
        if reason == "better-choice":
            text = _("If you could have left your major, a higher choice would have admitted you.")
            return [self._beyond_out_cutoff(), text]
        # Whoever is within the cut-off was kept out by their own major, even if the seats are full.
        if self.plan.is_full and not self.choice.in_eligible:
            sentences = [self._seats_and_rank(), *([self._who_got_the_seats()] if self.plan.seats else [])]
            return sentences if self.result.out_eligible else [*sentences, self._beyond_out_cutoff()]
        return self._turned_away()

    def _excluded(self) -> str:
        if self.found["cause"].startswith(REFUSED_AT_REVIEW):
            text = _("Your application to %(major)s did not pass review. The reason: %(reason)s")
            major = self.subjects.majors[self.choice.major_id]
            return text % {"major": major, "reason": self.found["cause"].removeprefix(REFUSED_AT_REVIEW)}
        home, is_home = self.subjects.majors[self.result.home_major_id], self.found["side"] == "out"
        if is_home and home.leaving == Leaving.APPROVAL:
            text = _("%(college)s did not approve your leaving %(major)s. Its reason: %(cause)s")
        elif self.has_several and is_home:
            text = _("%(major)s left you out of its ranking of leavers. Its reason: %(cause)s")
        elif home.ranks_leavers and not self.has_several:
            text = _(
                "%(major)s left you out of its ranking, so you are on neither list. Its reason: %(cause)s"
            )
        else:
            text = _("%(college)s left you out of its ranking for %(major)s. Its reason: %(cause)s")
        subject = home if is_home else self.plan
        return text % {
            "major": subject,
            "college": subject.college_label,
            "cause": worded(self.found["cause"]),
        }

    def _admitted(self) -> list[str]:
        plan, sentences = self.plan, []
        if plan.limit == Limit.SEATS:
            sentences += [self._seats_and_rank(), *self._why_a_seat_was_left()]
        elif plan.limit == Limit.NONE:
            sentences.append(_("“%(plan)s” has no limit on seats.") % {"plan": plan})
        elif self.result.out_rank is None:
            sentences.append(self._rank_and_cutoff())
        if self.result.out_rank is not None:
            sentences.append(
                _("Your rank is within the cut-off on both lists, so you hold both eligibilities.")
            )
        return sentences

    def _why_a_seat_was_left(self) -> list[str]:
        beyond = (self.choice.in_rank or 0) - (self.plan.seats or 0)
        count, sentences = self.found.get("better_placed", 0), []
        if beyond > 0 and count:
            text = ngettext(
                "%(count)s applicant ahead of you got a higher choice, and so took no seat here.",
                "%(count)s applicants ahead of you got a higher choice, and so took no seat here.",
                count,
            )
            sentences.append(text % {"count": count})
        if beyond > count:
            sentences.append(
                _("Some applicants above you could not leave their majors, so a seat came to you.")
            )
        return sentences

    def _seats_and_rank(self) -> str:
        plan, seats = self.plan, self.plan.seats or 0
        if len(plan.major_ids) > 1:
            text = ngettext(
                "The majors of “%(plan)s” share %(seats)s seat; %(rank)s.",
                "The majors of “%(plan)s” share %(seats)s seats; %(rank)s.",
                seats,
            )
        elif plan.route or plan.open_to != OpenTo.ANYONE or len(plan.cohorts) > 1:
            text = ngettext(
                "“%(plan)s” has %(seats)s seat; %(rank)s.", "“%(plan)s” has %(seats)s seats; %(rank)s.", seats
            )
        elif plan.cohorts:
            text = ngettext(
                "%(major)s has %(seats)s seat for your cohort; %(rank)s.",
                "%(major)s has %(seats)s seats for your cohort; %(rank)s.",
                seats,
            )
        else:
            text = ngettext(
                "%(major)s has %(seats)s seat; %(rank)s.", "%(major)s has %(seats)s seats; %(rank)s.", seats
            )
        major = self.subjects.majors[self.choice.major_id]
        return text % {"plan": plan, "major": major, "seats": seats, "rank": self._rank()}

    def _rank(self) -> str:
        """In turn, the college's ranking counts only among those who put the plan at the same position."""
        rank = (self.choice.in_rank or 0) - sum(turn.ranked for turn in self.earlier_turns)
        if not self.is_in_turn:
            return _("you ranked %(rank)s of %(count)s") % {"rank": rank, "count": self.plan.ranked}
        turn = self.plan.turns[len(self.earlier_turns)]
        text = _("you ranked %(rank)s of %(count)s among those who made it their %(choice)s")
        return text % {"rank": rank, "count": turn.ranked, "choice": turn.label.lower()}

    def _who_got_the_seats(self) -> str:
        earlier = sum(turn.admitted for turn in self.earlier_turns)
        if not earlier:
            return _("Every seat went to an applicant ranked above you.")
        if self.earlier_turns[0].position == 1 and self.earlier_turns[0].admitted == self.plan.seats:
            return _("Its seats went to students who put it first.")
        if earlier == self.plan.seats:
            return _("Its seats went to students who put it higher than you did.")
        text = _(
            "Students who put it higher than you did took %(count)s of its seats, "
            "and applicants ranked above you took the rest."
        )
        return text % {"count": earlier}

    def _rank_and_cutoff(self) -> str:
        if self.is_in_turn:
            text = _(
                "Your place in the order of admission to %(major)s is %(rank)s, "
                "and the cut-off is %(cutoff)s."
            )
        else:
            text = _("Your rank among those entering %(major)s is %(rank)s, and the cut-off is %(cutoff)s.")
        return text % {"major": self.plan, "rank": self.choice.in_rank, "cutoff": self.plan.cutoff}

    def _beyond_out_cutoff(self) -> str:
        text = _("Your rank among those leaving %(major)s is %(rank)s, and the cut-off is %(cutoff)s.")
        return text % {"major": self.home.name, "rank": self.result.out_rank, "cutoff": self.home.cutoff}

    def _turned_away(self) -> list[str]:
        found, target = self.found, self.plan
        match found["reason"]:
            case "ceiling" | "floor":
                ahead = self._those_ahead()
                return [
                    self._missing(),
                    *ahead,
                    *self._breach(is_alone=not ahead),
                    *self._those_not_counted(),
                ]
            case "out-cap":
                text = _(
                    "%(major)s has a fixed cap of %(cap)s on transfers out, and your rank there is %(rank)s."
                )
                return [text % {"major": self.home.name, "cap": found["cap"], "rank": self.result.out_rank}]
            case "in-cap" if not found["cap"]:
                text = _("%(major)s has a fixed cap of 0 on transfers in, so it admits nobody.")
                return [text % {"major": target}]
            case "in-cap" if self.is_in_turn:
                text = _("%(major)s has a fixed cap of %(cap)s on transfers in, and it was reached.")
                return [text % {"major": target, "cap": found["cap"]}, self._rank_and_cutoff()]
            case "in-cap":
                text = _(
                    "%(major)s has a fixed cap of %(cap)s on transfers in, "
                    "and it was reached before your rank."
                )
                return [text % {"major": target, "cap": found["cap"]}]
            case "out-cutoff":
                return [self._beyond_out_cutoff()]
            case "in-cutoff":
                return [self._rank_and_cutoff()]
        raise ValueError(f"Unknown reason: {found['reason']}")

    def _missing(self) -> str:
        if self.result.out_rank is None or self.result.transfers:
            return self._rank_and_cutoff()
        if self.result.out_eligible:
            return _("You have transfer-out eligibility, but your transfer-in rank is beyond the cut-off.")
        if self.choice.in_eligible:
            return _("You have transfer-in eligibility, but your transfer-out rank is beyond the cut-off.")
        return _("Your rank is beyond the cut-off on both lists.")

    def _those_ahead(self) -> list[str]:
        sentences = []
        if (count := self.found["in_ahead"]) and self.is_in_turn:
            text = ngettext(
                "To admit you, %(major)s would also have to admit %(count)s more applicant who put it higher "
                "than you did or is ranked above you.",
                "To admit you, %(major)s would also have to admit %(count)s more applicants who put it "
                "higher than you did or are ranked above you.",
                count,
            )
            sentences.append(text % {"major": self.plan, "count": count})
        elif count:
            text = ngettext(
                "To admit you, %(major)s would also have to admit %(count)s more applicant ranked above you.",
                "To admit you, %(major)s would also have to admit %(count)s more applicants "
                "ranked above you.",
                count,
            )
            sentences.append(text % {"major": self.plan, "count": count})
        if count := self.found["out_ahead"]:
            text = ngettext(
                "To let you go, %(major)s must also release %(count)s more applicant ranked above you.",
                "To let you go, %(major)s must also release %(count)s more applicants ranked above you.",
                count,
            )
            sentences.append(text % {"major": self.home.name, "count": count})
        return sentences

    def _those_not_counted(self) -> list[str]:
        """Explains why the counts are smaller than the gap between the rank and the cut-off beside them."""
        between = (
            max(0, (self.result.out_rank or 0) - self.home.cutoff - 1),
            max(0, (self.choice.in_rank or 0) - self.plan.cutoff - 1),
        )
        if between == (self.found["out_ahead"], self.found["in_ahead"]):
            return []
        if self.has_several:
            text = _(
                "Applicants ahead of you who have a higher choice, or still could not move, are not counted."
            )
        elif self.result.out_rank is None:
            text = _("Applicants above you who cannot leave their majors are not counted here.")
        else:
            text = _(
                "Applicants above you who would still lack their other eligibility are not counted here."
            )
        return [text]

    def _breach(self, *, is_alone: bool) -> list[str]:
        breach: dict[str, Any] = self.found["breach"]
        where = breach["major"]
        # Where the student is now: a winner would give up the seat that they got, and has left home already.
        held = self.subjects.plans[self.result.plan_id] if self.result.transfers else self.home
        is_third = where not in (held.engine_id, self.plan.engine_id)
        if name := self.subjects.major_named(where):
            if self.result.transfers and where == held.engine_id:
                text = _(
                    "You would give up your seat in %(major)s, which would then have %(count)s students, "
                    "below its floor of %(limit)s."
                )
            elif self.has_several and is_third and breach["kind"] == "floor":
                text = _(
                    "Among them are students who would leave %(major)s, or give up a seat there for a higher "
                    "choice. It would be left with %(count)s, below its floor of %(limit)s."
                )
            else:
                text = _head_count_breach(breach["kind"], is_alone=is_alone, is_third=is_third)
        elif is_third:
            name = str(self.subjects.plan_named(where))
            text = _(
                "Among them are applicants to “%(major)s”, which would admit %(count)s, "
                "but may admit %(limit)s."
            )
        else:
            name = str(self.plan)
            text = _("With you, “%(major)s” would admit %(count)s, but may admit %(limit)s.")
        sentences = [text % {"major": name, "count": breach["head_count"], "limit": breach["limit"]}]
        if breach.get("leaves_some_uncounted"):
            sentences.append(
                _("Students who join it on fixed or unlimited seats do not count toward that number.")
            )
        return sentences


def _head_count_breach(kind: str, *, is_alone: bool, is_third: bool) -> str:
    if kind == "ceiling" and is_third:
        return _(
            "Among them are applicants to %(major)s, which would reach %(count)s students, "
            "against a ceiling of %(limit)s."
        )
    if is_third:
        return _(
            "Among them are students of %(major)s, which would be left with %(count)s, "
            "below its floor of %(limit)s."
        )
    if kind == "ceiling" and is_alone:
        return _("Your transfer would bring %(major)s to %(count)s students, against a ceiling of %(limit)s.")
    if kind == "ceiling":
        return _("With you, %(major)s would then have %(count)s students, against a ceiling of %(limit)s.")
    if is_alone:
        return _("Your transfer would leave %(major)s with %(count)s students, below its floor of %(limit)s.")
    return _("Without you, %(major)s would then have %(count)s students, below its floor of %(limit)s.")
