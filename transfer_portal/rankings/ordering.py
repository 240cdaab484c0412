"""Marks to entries, in the order that `sheets` gives them under the round's tie rule."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from transfer_portal import sheets
from transfer_portal.assessments.causes import BELOW_PASS_MARK, worded
from transfer_portal.catalog.models import Major
from transfer_portal.core.decimals import as_number, as_text
from transfer_portal.rankings.lines import FullList, Line
from transfer_portal.rankings.marks import Marks, Scoring
from transfer_portal.rankings.models import RankingEntry
from transfer_portal.rounds.models import Round, TieRule
from transfer_portal.sheets.spelling import in_chinese


def known_majors() -> sheets.Majors:
    names = ("name", "name_en") if in_chinese() else ("name_en", "name")
    return sheets.Majors(Major.objects.values_list("code", *names))


def sheet_list(full: FullList, scoring: Scoring) -> sheets.RankingList:
    applicants = [
        sheets.Applicant(
            line.number,
            line.application.student.name,
            line.application.home_major.code,
            line.target_major.code if line.target_major else "",
            line.application.student.gpa,
            line.turn,
        )
        for line in full.lines
    ]
    weights = {name: weight for name, weight in scoring.weights.items() if weight is not None}
    return sheets.RankingList(
        sheets.Direction(full.state.direction),
        full.state.code,
        applicants,
        sheets.Scoring(weights, scoring.pass_mark),
        frozenset(line.number for line in full.lines if line.excluded_elsewhere),
        name=str(full.state.subject),
        sets_cohort=full.state.sets_cohort,
        choice_rule=full.state.round.choice_rule_in_force,
    )


def sheet_mark(full: FullList, line: Line, marks: Marks, scoring: Scoring) -> sheets.Mark:
    return sheets.Mark(
        number=line.number,
        direction=sheets.Direction(full.state.direction),
        rank=marks.rank,
        score=marks.score,
        parts=tuple(
            sheets.Part(name, marks.parts.get(name), weight) for name, weight in scoring.weights.items()
        ),
        excluded=marks.exclusion.strip(),
        remark=marks.note,
        to_cohort=int(line.to_cohort) if line.to_cohort else None,
    )


def rank(
    round: Round,
    marks: Iterable[sheets.Mark],
    lists: Sequence[sheets.RankingList],
    majors: sheets.Majors,
    messages: sheets.Messages,
    *,
    every_list: bool = True,
) -> list[sheets.Ranking]:
    """The seed goes no further than this call."""
    seed = None if round.tie_rule == TieRule.REFUSE else round.lottery_seed
    by_gpa = round.tie_rule == TieRule.GPA_THEN_LOTTERY
    return sheets.rank(marks, lists, majors, messages, seed=seed, by_gpa=by_gpa, every_list=every_list)


def arrange(full: FullList, marks: Mapping[int, Marks], scoring: Scoring) -> FullList:
    """The list as these marks would leave it. Whoever they do not settle gets no position."""
    ids = {line.number: line.application.pk for line in full.lines}
    listed = sheet_list(full, scoring)
    listed = replace(
        listed, applicants=[_for_ties(one, marks.get(ids[one.number])) for one in listed.applicants]
    )
    ranking = _rank_typed(full, marks, scoring, listed, sheets.Messages())
    if listed.excluded_elsewhere:
        # They keep a position in case they come back, unless that would disturb anyone else's.
        everyone = replace(listed, excluded_elsewhere=frozenset())
        wider = _rank_typed(full, marks, scoring, everyone, sheets.Messages())
        others = tuple(number for number in wider.order if number not in listed.excluded_elsewhere)
        if others == ranking.order and not (wider.ties and _refuses_ties(full)):
            ranking = wider
    failed = BELOW_PASS_MARK + as_text(scoring.pass_mark)
    compares_gpas = full.state.round.tie_rule == TieRule.GPA_THEN_LOTTERY
    tied = {standing.applicant for tie in ranking.ties for standing in tie.standings if compares_gpas}
    entries = {}
    for standing in ranking.standings:
        pk, applicant = ids[standing.applicant.number], standing.applicant
        entries[pk] = RankingEntry(
            application_id=pk,
            marks=_noting_tie(
                marks.get(pk, Marks()), as_text(applicant.gpa) if applicant in tied else None
            ).to_json(),
            total=as_text(standing.score),
            position=standing.position,
            exclusion=standing.mark.excluded or (failed if standing.excluded else ""),
        )
    for tie in ranking.ties:
        gpas = [standing.applicant.gpa for standing in tie.standings]
        by_gpa = compares_gpas and None not in gpas
        for standing, gpa in zip(tie.standings, gpas, strict=True):
            entry = entries[ids[standing.applicant.number]]
            entry.tied_at, entry.tie_gpa = as_text(tie.value), as_text(gpa) if by_gpa else ""
            if _refuses_ties(full):
                entry.position = None
    return full.with_entries(scoring, entries)


def _for_ties(applicant: sheets.Applicant, marks: Marks | None) -> sheets.Applicant:
    """A tie goes on falling by the GPAs that it first fell by, until the college chooses newer ones."""
    noted = marks.checks.tie_gpa if marks else None
    return applicant if noted is None else replace(applicant, gpa=as_number(noted))


def _noting_tie(marks: Marks, gpa: str | None) -> Marks:
    declined = marks.checks.declined_gpa if gpa is not None or marks.checks.score_is_gpa else None
    return replace(marks, checks=replace(marks.checks, tie_gpa=gpa, declined_gpa=declined))


def decide(full: FullList, decisions: Mapping[int, str]) -> FullList:
    """An approval list as these decisions would leave it: "" approves, and other text refuses."""
    entries = {}
    for position, line in enumerate(sorted(full.lines, key=lambda line: line.number), 1):
        pk = line.application.pk
        entries[pk] = entry = RankingEntry(application_id=pk)
        if pk in decisions or line.decision:
            entry.exclusion = decisions.get(pk, line.entry.exclusion).strip()
            entry.position = None if entry.exclusion else position
            entry.marks = Marks(approved=not entry.exclusion, exclusion=worded(entry.exclusion)).to_json()
    return full.with_entries(Scoring(), entries)


def doubts(full: FullList) -> Sequence[object]:
    """The warnings that an upload of the same marks would bring, or those of the list's assessment."""
    if assessment := full.state.standing.assessment:
        return [problem for problem in assessment.problems if not problem.blocks]
    if full.state.by_approval:
        return []
    messages = sheets.Messages()
    _rank_typed(full, full.marks, full.scoring, sheet_list(full, full.scoring), messages)
    return messages.warnings


def _refuses_ties(full: FullList) -> bool:
    return full.state.round.tie_rule == TieRule.REFUSE


def _rank_typed(
    full: FullList,
    marks: Mapping[int, Marks],
    scoring: Scoring,
    listed: sheets.RankingList,
    messages: sheets.Messages,
) -> sheets.Ranking:
    typed = [sheet_mark(full, line, marks.get(line.application.pk, Marks()), scoring) for line in full.lines]
    return rank(full.state.round, typed, [listed], sheets.Majors([]), messages)[0]
