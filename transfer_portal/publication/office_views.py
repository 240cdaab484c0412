"""The office announces, corrects, finalises and archives, and keeps the record."""

from typing import Any

from django.contrib import messages
from django.forms import Form
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from transfer_portal.allocation.models import Run
from transfer_portal.core.access import SignedInRequest, allow
from transfer_portal.core.downloads import described, leave_to_worker, rows_in_words
from transfer_portal.core.files import download
from transfer_portal.core.language import join_sentences
from transfer_portal.core.pages import act, bind, form_page
from transfer_portal.core.roles import OFFICE, Role
from transfer_portal.core.tables import table_page
from transfer_portal.publication import corrections, services
from transfer_portal.publication.applicants import public_applicant_list
from transfer_portal.publication.editions import Edition, edition_of
from transfer_portal.publication.effects import Effect, effect_of
from transfer_portal.publication.exposure import count_exposed
from transfer_portal.publication.forms import AffectedSearch, AnnounceForm, FinaliseForm, TransferSearch
from transfer_portal.publication.lists import lists_of
from transfer_portal.publication.masking import names_leave_at
from transfer_portal.publication.models import Announcement, ChoiceResult, Objection
from transfer_portal.publication.sizes import final_blockers, is_checked_ahead, needs_worker
from transfer_portal.publication.tables import AffectedTable, RecordTable
from transfer_portal.publication.word_decision import word_decision
from transfer_portal.rounds.models import Round, Stage
from transfer_portal.rounds.stages import run_blockers
from transfer_portal.rounds.views import office_context


def _manage_url(round_id: int) -> str:
    return reverse("publication:manage", args=[round_id])


def _back_with(request: SignedInRequest, round_id: int, text: str) -> HttpResponse:
    """For a step that is opened at the wrong stage, such as from an old tab."""
    messages.info(request, text)
    return redirect(_manage_url(round_id))


@allow(*OFFICE, reader=Role.AUDITOR)
def manage(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    edition = Edition(round)
    transfer_counts = dict(round.runs.values_list("pk", "transfer_count"))
    context = office_context(
        round,
        _("Announcement"),
        edition=edition,
        latest=edition.latest,
        versions=[(one, edition.status(one), transfer_counts[one.run_id]) for one in edition.versions],
        names_leave_at=names_leave_at(round),
        open_count=round.objections.open().count(),
    )
    if request.user.is_office and round.stage == Stage.ANNOUNCED:
        context |= _obstacles(round)
    elif request.user.is_office and round.stage in (Stage.RANKING, Stage.ALLOCATING):
        context |= _preparation(round, edition.latest)
    return render(request, "publication/manage.html", context)


def _obstacles(round: Round) -> dict[str, Any]:
    """What stands in the way of announcing or, once announced, of finalising."""
    is_checked = is_checked_ahead(round)
    if round.stage != Stage.ANNOUNCED:
        found = run_blockers(round) if is_checked else []
    else:
        found = final_blockers(round)
    return {"blockers": found, "is_checked_ahead": is_checked}


def _preparation(round: Round, latest: Announcement | None) -> dict[str, Any]:
    runs = corrections.candidate_runs(round) if round.stage == Stage.ALLOCATING else []
    found: dict[str, Any] = {"options": [(run, _effect(run, latest)) for run in runs]}
    if runs or latest:
        found |= _obstacles(round)
    if latest is None:
        return found
    upheld = round.objections.filter(status=Objection.Status.UPHELD, answered_in=latest.version)
    wanted = {None, latest.run_id} if round.needs_mechanism else {None}
    return found | {
        "upheld": upheld.select_related("raised_by"),
        "runs_agree": len(runs) > 1
        and all(run.is_verified and run.placements == runs[0].placements for run in runs),
        "has_all_runs": {run.keeps_winners_of_id for run in runs} >= wanted,
    }


def _effect(run: Run, latest: Announcement | None) -> Effect | None:
    return effect_of(run, latest) if latest and run.is_verified else None


@require_POST
@allow(Role.OFFICER)
def compare(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)

    def start() -> None:
        leave_to_worker(request, _("Run it again"), is_large=needs_worker(round))
        corrections.start_both_runs(request.user, round)

    return act(request, start, then=_manage_url(round_id))


@allow(Role.ADMINISTRATOR)
def announce(request: SignedInRequest, round_id: int, number: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.exclude(outcome_fingerprint=""), round=round_id, number=number)
    round = run.round
    latest = round.announcements.first()
    if request.method != "POST" and round.stage != Stage.ALLOCATING:
        text = _("No lists can be announced now. The round's stage is “%(stage)s”.")
        return _back_with(request, round_id, text % {"stage": round.get_stage_display()})

    def save(data: dict[str, Any]) -> str:
        leave_to_worker(request, _("Announce the lists"), is_large=needs_worker(round))
        services.announce(request.user, round, run, **data)
        return _manage_url(round_id)

    initial = {
        "closes_at": services.usual_closing(round),
        "contact": services.usual_contact(round),
        "revision": round.revision,
    }
    is_correction = latest is not None and round.stage != Stage.ANNOUNCED
    standstill = services.standstill_in(run)
    shape = {"is_correction": is_correction, "is_standstill": bool(standstill)}
    form = bind(AnnounceForm, request, round=round, initial=initial, **shape)
    context = office_context(
        round,
        _("Announce version %(version)s") % {"version": latest.version + 1 if latest else 1},
        run=run,
        standstill=standstill,
        latest=latest,
        open_count=round.objections.open().count(),
        effect=_effect(run, latest),
        exposed=count_exposed(run),
        has_listed_applicants=public_applicant_list(round) is not None,
        button=_("Announce the lists"),
        back=_manage_url(round_id),
    )
    if not form.is_bound:
        context |= _obstacles(round)
    done = _("The lists are announced.")
    return form_page(request, form, save, context, template="publication/announce.html", done=done)


@allow(*OFFICE)
def affected(request: SignedInRequest, round_id: int, number: int) -> HttpResponseBase:
    """Everybody whose transfer would change if this run became the next version."""
    run = get_object_or_404(Run.objects.exclude(outcome_fingerprint=""), round=round_id, number=number)
    round, latest = run.round, run.round.announcements.first()
    if latest is None or run not in corrections.candidate_runs(round) or round.stage != Stage.ALLOCATING:
        return _back_with(request, round_id, _("This run is not waiting to be announced as a correction."))
    effect, search = effect_of(run, latest), AffectedSearch(request.GET)
    words, kind = search.words(), search.cleaned_data.get("kind")
    found = [one for one in effect.changes if words in one.student and kind in ("", None, one.kind)]
    unused = [
        name for name, is_used in (("cohort", effect.redirected), ("chain", effect.chains)) if not is_used
    ]
    table = AffectedTable(found, effect.chains, exclude=unused)
    title = _("Who is affected by %(run)s") % {"run": run}
    return table_page(request, table, office_context(round, title, intro=effect.summary, search=search))


@allow(Role.ADMINISTRATOR)
def finalise(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    latest = round.announcements.first()
    if latest is None:
        raise Http404
    if request.method != "POST" and round.is_closed:
        return _back_with(request, round_id, _("The round is final already."))
    if request.method != "POST" and round.stage != Stage.ANNOUNCED:
        text = _("These lists are being corrected. A new version will follow, with a new objection period.")
        return _back_with(request, round_id, text)

    def save(data: dict[str, Any]) -> str:
        leave_to_worker(request, _("Make the round final"), is_large=needs_worker(round))
        services.finalise(request.user, round, version=data["version"])
        return _manage_url(round_id)

    moved = _(
        "Version %(version)s becomes final, and the roster moves its students (%(count)s) to their "
        "new majors."
    )
    sentences = [moved % {"version": latest.version, "count": latest.run.transfer_count}]
    if count := latest.results.filter(changes_cohort=True).count():
        sentences.append(
            _("Students who also join another cohort on the roster: %(count)s.") % {"count": count}
        )
    sentences.append(
        _(
            "After that the lists cannot be corrected, and no paper objection can be keyed in. "
            "A single transfer can still be revoked."
        )
    )
    context = office_context(
        round,
        _("Make the round final"),
        intro=join_sentences(sentences),
        button=_("Yes, make it final"),
        back=_manage_url(round_id),
    )
    form = bind(FinaliseForm, request, initial={"version": latest.version})
    if not form.is_bound:
        context |= _obstacles(round)
    done = _("The round is final, and the roster has moved.")
    return form_page(request, form, save, context, template="publication/finalise.html", done=done)


@allow(*OFFICE)
def full_decision(request: SignedInRequest, round_id: int) -> HttpResponseBase:
    """With every name and number in full, for the office's files. It outlasts archiving."""
    edition = edition_of(round_id)
    last, title = edition.final_version(), _("Decision on the transfers")
    lists = lists_of(edition, last, for_office=True)
    file = download(word_decision(edition, last, lists), f"{edition.round} {title}.docx")
    return described(file, title, rows_in_words(len(lists.transfers)), round_id=round_id)


@allow(*OFFICE)
def archive(request: SignedInRequest, round_id: int) -> HttpResponse:
    round = get_object_or_404(Round, pk=round_id)
    if request.method != "POST" and round.stage != Stage.FINAL:
        text = _("The round is archived.") if round.is_closed else _("Only a final round can be archived.")
        return _back_with(request, round_id, text)

    def save(_data: dict[str, Any]) -> str:
        services.archive(request.user, round)
        return _manage_url(round_id)

    intro = _(
        "Names and student numbers leave every public page and download, for good. "
        "The office keeps the whole record, and each student keeps their own result."
    )
    context = office_context(
        round, _("Archive the round"), intro=intro, button=_("Yes, archive it"), back=_manage_url(round_id)
    )
    return form_page(request, bind(Form, request), save, context, done=_("The round is archived."))


@allow(*OFFICE, reader=Role.AUDITOR)
def record(request: SignedInRequest, round_id: int, version: int) -> HttpResponseBase:
    edition = edition_of(round_id)
    announcement = edition.version(version)
    majors = edition.majors(announcement)
    search = TransferSearch(request.GET, majors)
    unused = [] if edition.round.has_plan_table else ["plan", "to_cohort"]
    if not any(major.ranks_leavers for major in majors.values()):
        unused += ["out_rank", "out_eligible", "in_eligible"]
    if not announcement.has_several_choices:
        unused.append("choice")
    choices = search.narrow(ChoiceResult.objects.filter(result__announcement=announcement))
    table = RecordTable(choices, majors, edition.plans(announcement), exclude=unused)
    applicants, count = Run.objects.values_list("applicant_count", "transfer_count").get(
        pk=announcement.run_id
    )
    title = _("Full record of version %(version)s") % {"version": version}
    context = office_context(edition.round, title, search=search, announcement=announcement)
    context |= {"applicants": applicants, "count": count}
    return table_page(request, table, context, template="publication/record.html")
