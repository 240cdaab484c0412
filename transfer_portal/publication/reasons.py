"""A student's stored explanation in plain words, and where they stood on each list."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from transfer_portal.intake.terms import Leaving, Limit, OpenTo
from transfer_portal.publication.editions import Edition
from transfer_portal.publication.models import MajorResult, OutList, PlanResult, Result
from transfer_portal.rankings.exclusions import worded

Majors = dict[int, MajorResult]


def majors_for(edition: Edition, result: Result, *others: int) -> Majors:
    """The majors that the result's words can name, and those with the other ids."""
    ids = {result.home_major_id, result.target_major_id, *others}
    found = {pk: edition.major(result.announcement_id, pk) for pk in ids}
    breach = result.explanation.get("breach")
    if breach and breach["major"] not in {one.code for one in found.values()}:
        # The id of a major in some cohorts is its code followed by those.
        parts = breach["major"].split("/")
        codes = ["/".join(parts[:length]) for length in range(1, len(parts) + 1)]
        third = MajorResult.objects.filter(announcement=result.announcement_id, code__in=codes)
        found |= {major.major_id: major for major in third}
    return found


def standings_of(result: Result, majors: Majors) -> list[dict[str, object]]:
    """The lists that ranked the student, for publication/_standings.html; none if they were excluded."""
    if result.in_rank is None:
        return []
    plan = result.plan
    entering = {"major": plan, "plan": plan} | _standing(result.in_rank, plan.ranked, plan.cutoff)
    if result.out_rank is None:
        return [entering | {"is_alone": True}]
    home = _out_list(result, majors)
    return [
        {"is_out": True, "major": home.name} | _standing(result.out_rank, home.ranked, home.cutoff),
        entering,
    ]


def cohort_sentence(result: Result) -> str:
    """Which cohort a student who transfers joins."""
    if result.drops_a_year:
        text = _("You drop a year: you leave the cohort %(own)s and join the cohort %(joined)s.")
    elif result.to_cohort != result.cohort:
        text = _("You leave the cohort %(own)s and join the cohort %(joined)s.")
    else:
        text = _("You stay in the cohort %(joined)s.")
    return text % {"own": result.cohort, "joined": result.to_cohort}


def reason_for(result: Result, majors: Majors) -> list[str]:
    """Sentences that give counts, and never another student."""
    plan, reason = result.plan, result.explanation["reason"]
    if reason == "excluded":
        return [_excluded(result, majors[result.home_major_id])]
    if reason == "transferred":
        return _admitted(result, majors)
    home = _out_list(result, majors)
    # Whoever is within the cut-off was kept out by their own major, even if the seats are full.
    if plan.is_full and not result.in_eligible:
        sentences = [_seats_and_rank(result, majors)]
        if plan.seats:
            sentences.append(_("Every seat went to an applicant ranked above you."))
        return sentences if result.out_eligible else [*sentences, _beyond_out_cutoff(result, home)]
    return _turned_away(result, home, majors)


def _out_list(result: Result, majors: Majors) -> OutList:
    lists = majors[result.home_major_id].out_lists
    return next((one for one in lists if one.engine_id == result.explanation.get("home")), lists[0])


def _excluded(result: Result, home: MajorResult) -> str:
    is_home = result.explanation["side"] == "out"
    if is_home and home.leaving == Leaving.APPROVAL:
        text = _("%(college)s did not approve your leaving %(major)s. Its reason: %(cause)s")
    elif home.ranks_leavers:
        text = _("%(major)s left you out of its ranking, so you are on neither list. Its reason: %(cause)s")
    else:
        text = _("%(college)s left you out of its ranking for %(major)s. Its reason: %(cause)s")
    subject = home if is_home else result.plan
    cause = worded(result.explanation["cause"])
    return text % {"major": subject, "college": subject.college_label, "cause": cause}


def _admitted(result: Result, majors: Majors) -> list[str]:
    plan, sentences = result.plan, []
    if plan.limit == Limit.SEATS:
        sentences.append(_seats_and_rank(result, majors))
        if (result.in_rank or 0) > (plan.seats or 0):
            sentences.append(
                _("Some applicants above you could not leave their majors, so a seat came to you.")
            )
    elif plan.limit == Limit.NONE:
        sentences.append(_("“%(plan)s” has no limit on seats.") % {"plan": plan})
    elif result.out_rank is None:
        sentences.append(_rank_and_cutoff(result))
    if result.out_rank is not None:
        sentences.append(_("Your rank is within the cut-off on both lists, so you hold both eligibilities."))
    return sentences


def _seats_and_rank(result: Result, majors: Majors) -> str:
    plan, seats = result.plan, result.plan.seats or 0
    if len(plan.major_ids) > 1:
        text = ngettext(
            "The majors of “%(plan)s” share %(seats)s seat; you ranked %(rank)s of %(count)s.",
            "The majors of “%(plan)s” share %(seats)s seats; you ranked %(rank)s of %(count)s.",
            seats,
        )
    elif plan.route or plan.open_to != OpenTo.ANYONE or len(plan.cohorts) > 1:
        text = ngettext(
            "“%(plan)s” has %(seats)s seat; you ranked %(rank)s of %(count)s.",
            "“%(plan)s” has %(seats)s seats; you ranked %(rank)s of %(count)s.",
            seats,
        )
    elif plan.cohorts:
        text = ngettext(
            "%(major)s has %(seats)s seat for your cohort; you ranked %(rank)s of %(count)s.",
            "%(major)s has %(seats)s seats for your cohort; you ranked %(rank)s of %(count)s.",
            seats,
        )
    else:
        text = ngettext(
            "%(major)s has %(seats)s seat; you ranked %(rank)s of %(count)s.",
            "%(major)s has %(seats)s seats; you ranked %(rank)s of %(count)s.",
            seats,
        )
    names = {"plan": plan, "major": majors[result.target_major_id]}
    return text % {**names, "seats": seats, "rank": result.in_rank, "count": plan.ranked}


def _rank_and_cutoff(result: Result) -> str:
    text = _("Your rank among those entering %(major)s is %(rank)s, and the cut-off is %(cutoff)s.")
    return text % {"major": result.plan, "rank": result.in_rank, "cutoff": result.plan.cutoff}


def _beyond_out_cutoff(result: Result, home: OutList) -> str:
    text = _("Your rank among those leaving %(major)s is %(rank)s, and the cut-off is %(cutoff)s.")
    return text % {"major": home.name, "rank": result.out_rank, "cutoff": home.cutoff}


def _turned_away(result: Result, home: OutList, majors: Majors) -> list[str]:
    found, target = result.explanation, result.plan
    match found["reason"]:
        case "ceiling" | "floor":
            ahead = _those_ahead(result, home)
            breach = _breach(result, home, majors, is_alone=not ahead)
            return [_missing(result), *ahead, *breach, *_those_not_counted(result, home)]
        case "out-cap":
            text = _(
                "%(major)s has a fixed cap of %(cap)s on transfers out, and your rank there is %(rank)s."
            )
            return [text % {"major": home.name, "cap": found["cap"], "rank": result.out_rank}]
        case "in-cap" if not found["cap"]:
            return [
                _("%(major)s has a fixed cap of 0 on transfers in, so it admits nobody.") % {"major": target}
            ]
        case "in-cap":
            text = _(
                "%(major)s has a fixed cap of %(cap)s on transfers in, and it was reached before your rank."
            )
            return [text % {"major": target, "cap": found["cap"]}]
        case "out-cutoff":
            return [_beyond_out_cutoff(result, home)]
        case "in-cutoff":
            return [_rank_and_cutoff(result)]
    raise ValueError(f"Unknown reason: {found['reason']}")


def _missing(result: Result) -> str:
    if result.out_rank is None:
        return _rank_and_cutoff(result)
    if result.out_eligible:
        return _("You have transfer-out eligibility, but your transfer-in rank is beyond the cut-off.")
    if result.in_eligible:
        return _("You have transfer-in eligibility, but your transfer-out rank is beyond the cut-off.")
    return _("Your rank is beyond the cut-off on both lists.")


def _those_ahead(result: Result, home: OutList) -> list[str]:
    sentences = []
    if count := result.explanation["in_ahead"]:
        text = ngettext(
            "To admit you, %(major)s would also have to admit %(count)s more applicant ranked above you.",
            "To admit you, %(major)s would also have to admit %(count)s more applicants ranked above you.",
            count,
        )
        sentences.append(text % {"major": result.plan, "count": count})
    if count := result.explanation["out_ahead"]:
        text = ngettext(
            "To let you go, %(major)s must also release %(count)s more applicant ranked above you.",
            "To let you go, %(major)s must also release %(count)s more applicants ranked above you.",
            count,
        )
        sentences.append(text % {"major": home.name, "count": count})
    return sentences


def _those_not_counted(result: Result, home: OutList) -> list[str]:
    """Explains why the counts are smaller than the gap between the rank and the cut-off beside them."""
    between = (
        max(0, (result.out_rank or 0) - home.cutoff - 1),
        max(0, (result.in_rank or 0) - result.plan.cutoff - 1),
    )
    if between == (result.explanation["out_ahead"], result.explanation["in_ahead"]):
        return []
    if result.out_rank is None:
        return [_("Applicants above you who cannot leave their majors are not counted here.")]
    return [_("Applicants above you who would still lack their other eligibility are not counted here.")]


def _breach(result: Result, home: OutList, majors: Majors, *, is_alone: bool) -> list[str]:
    breach: dict[str, Any] = result.explanation["breach"]
    where = breach["major"]
    is_third = where not in (home.engine_id, result.plan.engine_id)
    names = (one.name for major in majors.values() for one in major.out_lists if one.engine_id == where)
    if name := next(names, None):
        text = _head_count_breach(breach["kind"], is_alone=is_alone, is_third=is_third)
    elif is_third:
        name = str(PlanResult.objects.get(announcement=result.announcement_id, engine_id=where))
        text = _(
            "Among them are applicants to “%(major)s”, which would admit %(count)s, but may admit %(limit)s."
        )
    else:
        name = str(result.plan)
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


def _standing(rank: int, count: int, cutoff: int) -> dict[str, object]:
    return {
        "rank": rank,
        "count": count,
        "cutoff": cutoff,
        "is_eligible": rank <= cutoff,
        "anyone_is_eligible": cutoff > 0,
        "rank_at": f"{(rank - 0.5) / count:.2%}",
        "cutoff_at": f"{cutoff / count:.2%}",
    }
