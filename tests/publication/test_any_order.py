"""Every action of a round, in any order, through the real services."""

from collections import Counter
from contextlib import suppress
from datetime import timedelta

import pytest
import time_machine
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, Phase, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from tests.publication.steps import rows, url, visitor
from tests.support.world import World, run_jobs
from transfer_portal.allocation.services import start_run
from transfer_portal.applications import services as applications
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.publication import corrections, objections, services
from transfer_portal.publication.models import Announcement, MajorResult, Result
from transfer_portal.rankings import services as rankings
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.models import RankingEntry
from transfer_portal.rankings.states import list_states, subjects_of
from transfer_portal.rounds import services as rounds
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.quotas import Limits, set_quotas

PICK, EITHER = range(28), (False, True)
ACTIONS = []
reached = Counter()


def pick(items, number):
    items = list(items)
    if not items:
        raise Refusal("There is nothing to choose from.")
    return items[number % len(items)]


def action(weight=1, **choices):
    """Hypothesis leaves many of a machine's rules out of each example, so one rule picks among these."""

    def add(method):
        ACTIONS.extend([(method, choices)] * weight)
        return method

    return add


class Machine(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.traveller = time_machine.travel(timezone.now())
        self.clock = self.traveller.start()
        self.world = World()
        self.officer, self.administrator = self.world.officer, self.world.administrator
        self.seen = {}

    def teardown(self):
        self.traveller.stop()
        transaction.savepoint_rollback(self.savepoint)

    @property
    def round(self):
        return Round.objects.get(pk=self.world.round.pk)

    def applicant(self, number):
        return self.world.account_of(pick(self.world.applications, number).student)

    def major(self, number):
        return pick(self.round.quotas.all(), number).major

    @initialize(random=st.randoms(use_true_random=True))
    def start(self, random):
        self.random = random
        self.world.reach(random.choice(["announced", "announced", "allocating", "ranking", "applying"]))

    @rule()
    def act(self):
        method, choices = self.random.choice(ACTIONS)
        values = {name: self.random.choice(among) for name, among in choices.items()}
        note(f"{self.round.stage}: {method.__name__} {values}")
        with suppress(Refusal):
            method(self, **values)

    @action(who=PICK, where=PICK)
    def apply(self, who, where):
        version = self.round.applications.get(student=self.applicant(who).student).version
        answers = applications.Answers([self.major(where)])
        applications.submit(self.applicant(who), self.round, answers, version=version)

    @action(who=PICK, where=PICK)
    def enter_on_paper(self, who, where):
        form = (self.applicant(who).student, applications.Answers([self.major(where)]))
        applications.enter_paper_applications(self.officer, self.round, [form], reason="补录")

    @action(who=PICK, is_late=EITHER)
    def withdraw(self, who, is_late):
        if is_late:
            applications.withdraw_late(self.officer, pick(self.world.applications, who), "放弃")
        else:
            applications.withdraw(self.applicant(who), self.round)

    @action(where=PICK, out=range(3), into=range(3))
    def change_quota(self, where, out, into):
        limits = {self.major(where).pk: Limits(20, 20 - out, 20 + into, True)}
        set_quotas(self.officer, self.round, limits, revision=self.round.revision, reason="调整")

    @action(mechanism=["eaem-toe", "cmt-ec", "em", "max-transfers"])
    def change_mechanism(self, mechanism):
        values = {"mechanism": mechanism}
        rounds.update_round(self.officer, self.round, values, revision=self.round.revision, reason="调整")

    @action()
    def step_back(self):
        deadline = timezone.now() + timedelta(days=1)
        rounds.step_back(self.officer, self.round, "退回", from_stage=self.round.stage, deadline=deadline)

    def lists(self):
        states = list_states(self.round, subjects_of(self.round))
        return [state for state in states if state.standing.applicant_count]

    @action(which=PICK, reopens=EITHER, excludes=EITHER)
    def change_ranking(self, which, reopens, excludes):
        state = pick(self.lists(), which)
        standing, place = state.standing, (self.officer, self.round, state.subject, state.direction)
        if reopens:
            rankings.reopen(*place, "有误")
        marks = {pk: Marks(rank=rank) for rank, pk in enumerate(reversed(standing.ranked), 1)}
        if excludes:
            marks[pick(marks, which)] = Marks(exclusion="缺考")
        rankings.save_marks(*place, marks)

    @action(finishes=EITHER)
    def run(self, finishes):
        if self.round.stage == "applying":
            rounds.close_applications(self.officer, self.round, "提前截止")
        for state in self.lists():
            standing, major = state.standing, state.subject
            if not standing.is_signed_off:
                order = standing.ranked + standing.unranked
                marks = {pk: Marks(rank=rank) for rank, pk in enumerate(order, 1)}
                rankings.save_marks(self.officer, self.round, major, standing.direction, marks)
                rankings.sign_off(self.officer, self.round, major, standing.direction)
        start_run(self.officer, self.round)
        with suppress(Refusal):
            corrections.start_both_runs(self.officer, self.round)
        if finishes:
            run_jobs()

    @action(which=range(4))
    def announce(self, which):
        services.announce(
            self.administrator, self.round, pick(self.round.runs.all(), which), reason="更正", confirmed=True
        )

    @action(5, which=range(2))
    def run_and_announce(self, which):
        """Without this short cut, few sequences would come as far as a third version."""
        self.run(finishes=True)
        self.announce(which=which)

    @action(4, who=PICK, gives_up=EITHER)
    def object(self, who, gives_up):
        send = objections.request_withdrawal if gives_up else objections.raise_objection
        send(self.applicant(who), self.round, "请复核")

    @action(3, which=PICK, upheld=EITHER)
    def answer(self, which, upheld):
        objections.answer(self.officer, pick(self.round.objections.all(), which), upheld=upheld, text="答复")

    @action(which=PICK)
    def retract(self, which):
        objection = pick(self.round.objections.all(), which)
        objections.retract(objection.raised_by, objection)

    @action(4, days=[4, 4, 0])
    def finalise(self, days):
        self.clock.shift(timedelta(days=days))
        reached["tried with an open objection"] += bool(days and self.round.objections.filter(status="open"))
        services.finalise(self.administrator, self.round)

    @action(2)
    def archive(self):
        services.archive(self.officer, self.round)

    @invariant()
    def no_announcement_changes(self):
        for model in (Announcement, MajorResult, Result):
            now = {(model, row["id"]): row for row in model.objects.values()}
            assert {key: row for key, row in self.seen.items() if key[0] is model}.items() <= now.items()
            self.seen |= now

    @invariant()
    def what_is_announced_is_current_and_permissible(self):
        """Worked out from the live rankings and quotas, with neither the engine nor the run."""
        round = self.round
        if round.stage not in ("announced", "final", "archived"):
            return
        latest = round.announcements.first()
        reached[round.stage] += 1
        reached[f"version {latest.version}"] += 1
        assert latest.run.mechanism == round.mechanism
        results = list(latest.results.all())
        standing = round.applications.standing()
        assert {(r.code, r.target_major_id) for r in results} == set(
            standing.values_list("code", "choices__major")
        )
        excluded = RankingEntry.objects.exclude(exclusion="").values("application")
        for quota in round.quotas.all():
            count = quota.enrolled
            for side, field, step in (("out", "home_major", -1), ("in", "target_major", 1)):
                entries = RankingEntry.objects.filter(
                    **{"ranking_list__major" if side == "out" else "ranking_list__plan__majors": quota.major},
                    ranking_list__direction=side,
                    application__in=standing.filter(
                        **{field if side == "out" else "choices__major": quota.major}
                    ).exclude(pk__in=excluded),
                )
                ranked = [r for r in results if r.out_rank and getattr(r, f"{field}_id") == quota.major_id]
                ranked.sort(key=lambda result: getattr(result, f"{side}_rank"))
                assert [r.code for r in ranked] == [e.application.code for e in entries.order_by("position")]
                eligible = [getattr(result, f"{side}_eligible") for result in ranked]
                assert eligible == sorted(eligible, reverse=True)
                count += step * sum(result.transfers for result in ranked)
            assert quota.floor <= count <= quota.ceiling

    @invariant()
    def the_public_page_is_the_newest_version(self):
        round, page = self.round, visitor().get(url(self.world, "latest")).text
        latest = round.announcements.first()
        names = latest.results.winners().values_list("name", flat=True) if latest else []
        expected = [] if round.stage == "archived" else sorted(names)
        assert sorted(row[1] for row in rows(page, "transfers")) == expected
        assert ("being corrected" in page) == bool(
            latest and round.stage in ("applying", "ranking", "allocating")
        )

    @invariant()
    def only_a_settled_round_is_final_and_only_then_the_roster_moves(self):
        round = self.round
        moved = set(Student.objects.filter(has_transferred=True).values_list("pk", "major"))
        if not round.is_closed:
            assert not moved
            return
        latest = round.announcements.first()
        assert not round.objections.filter(status="open")
        assert not round.objections.filter(
            status="upheld", withdraws=None, answered_at__gt=latest.announced_at
        )
        assert latest.closes_at <= round.finalised_at
        assert moved == set(latest.results.winners().values_list("student", "target_major"))


@pytest.mark.slow
def test_no_order_of_actions_breaks_an_announcement(db):
    options = settings(
        max_examples=12,
        stateful_step_count=35,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Machine, settings=options)
    print(reached)
    assert all(reached[state] for state in ("version 3", "final", "archived", "tried with an open objection"))
