"""Whatever happens to the roster, the marks and the limits of two rounds, no wrong list is announced."""

from collections import Counter
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest
import time_machine
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, Phase, note, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from tests.publication.ledger import MIN_GPA, Book, Ledger, Line, Person, Wish
from tests.support.world import run_jobs
from transfer_portal.accounts.models import User
from transfer_portal.allocation.services import start_run
from transfer_portal.applications.services import Answers, enter_paper_applications, withdraw_late
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.intake.terms import Terms
from transfer_portal.publication import objections
from transfer_portal.publication.corrections import candidate_runs
from transfer_portal.publication.services import announce, finalise
from transfer_portal.rankings import services as rankings
from transfer_portal.rankings.lines import full_list
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.states import list_state, list_states, subjects_of
from transfer_portal.rounds.models import Round
from transfer_portal.rounds.plans import pair_with_stored, set_plans
from transfer_portal.rounds.quotas import Limits, set_quotas
from transfer_portal.rounds.rule_services import set_rule
from transfer_portal.rounds.services import close_applications, create_round, open_round
from transfer_portal.sheets import write_csv
from transfer_portal.uploads.services import import_file

MAJORS = {"01": "历史学", "02": "哲学", "03": "法学"}
# Few values, so that there are ties.
SCORES, GPAS = (60, 70, 80, 90), [Decimal(n) / 10 for n in range(26, 40)]
REASON = "复核"
reached = Counter()


class Office:
    """Works through the services. Each step that goes through is entered in the ledger."""

    def __init__(self, random, clock):
        self.random, self.clock, self.ledger, self.round_ids = random, clock, Ledger(), []
        self.college = College.objects.create(name="人文学院")
        self.majors = {
            code: Major.objects.create(code=code, name=name, college=self.college)
            for code, name in MAJORS.items()
        }
        self.officer = User.objects.create(username="officer", name="周敏", is_officer=True)
        self.administrator = User.objects.create(username="admin", name="郑华", is_administrator=True)
        for major in [*MAJORS] * 6:
            self.enrol(major)
        self.upload_roster()
        self.open_a_round()

    def turn_to(self, index):
        self.index = index

    @property
    def book(self):
        return self.ledger.books[self.index]

    @property
    def round(self):
        return Round.objects.get(pk=self.round_ids[self.index])

    def applicant(self):
        """Usually a winner, where there are any."""
        if not self.book.wishes:
            raise Refusal("Nobody is left.")
        winners = sorted(self.book.winners & self.book.wishes.keys())
        return self.random.choice([*self.book.wishes, *winners * 2])

    def application(self, number):
        return self.round.applications.get(student__number=number)

    def enrol(self, major):
        self.ledger.roster[f"2025{len(self.ledger.roster):04}"] = Person(major, self.random.choice(GPAS))

    def upload_roster(self):
        rows = [
            [number, "王芳", one.major, "2025", one.gpa, one.status]
            for number, one in self.ledger.roster.items()
            if one.is_listed
        ]
        content = write_csv(["学号", "姓名", "专业", "年级", "绩点", "学籍状态"], rows)
        options = {"missing": "all", "overrules_transfers": True}
        import_file(self.officer, "roster", "名册.csv", content, options=options, reason=REASON)

    def remove_an_applicant(self):
        self.ledger.roster[self.applicant()].is_listed = False
        self.upload_roster()

    def expel_an_applicant(self):
        self.ledger.roster[self.applicant()].status = "退学"
        self.upload_roster()

    def lower_a_gpa_below_the_rule(self):
        self.ledger.roster[self.applicant()].gpa = MIN_GPA - 1
        self.upload_roster()

    def change_gpas(self):
        for number in self.book.wishes:
            self.ledger.roster[number].gpa = self.random.choice(GPAS)
        self.upload_roster()

    def move_an_applicant(self):
        number = self.applicant()
        wish = self.book.wishes[number]
        (self.ledger.roster[number].major,) = MAJORS.keys() - {wish.home, wish.target}
        self.upload_roster()

    def change_head_counts(self):
        """Somebody who has not applied leaves an applicant's major, and a newcomer joins the applied one."""
        wish = self.book.wishes[self.applicant()]
        applicants = {number for book in self.ledger.books for number in book.wishes}
        roster = self.ledger.roster
        for number in [n for n, one in roster.items() if one.major == wish.home and n not in applicants][:1]:
            roster[number].is_listed = False
        self.enrol(wish.target)
        self.upload_roster()

    def open_a_round(self):
        has_plans, now = self.random.random() < 0.5, timezone.now()
        book = Book(ranks_leavers=not has_plans or self.random.random() < 0.3)
        values = {
            "name": f"第{len(self.round_ids) + 1}批",
            "cohorts": ["2025"],
            "arrivals": "plans" if has_plans else "head-counts",
            "leaving": "ranked" if book.ranks_leavers else "free",
            "opens_at": now,
            "apply_deadline": now + timedelta(days=1),
            "ranking_deadline": now + timedelta(days=2),
        }
        self.round_ids.append(create_round(self.officer, values).pk)
        self.ledger.books.append(book)
        self.turn_to(len(self.round_ids) - 1)
        Round.objects.update(lottery_seed="the same in every run")
        book.seats = dict.fromkeys(self.random.sample([*MAJORS], self.random.randint(1, 3) * has_plans), 0)
        self.set_limits()
        set_rule(self.officer, self.round, None, {"min_gpa": MIN_GPA}, revision=self.round.revision)
        open_round(self.officer, self.round)
        self.take_applications()
        close_applications(self.officer, self.round, REASON)
        self.upload_marks()
        for major in {wish.home for wish in book.wishes.values() if book.ranks_leavers}:
            rankings.fill_from_gpa(self.officer, self.round, self.majors[major])

    def set_limits(self):
        """From the roster's head counts, with little room."""
        book, round, limits, table = self.book, self.round, {}, []
        for code, major in self.majors.items():
            count = self.ledger.head_count(code)
            most_out, most_in = self.random.choice([1, 1, 2]), self.random.choice([0, 1, 1, 1, 2])
            book.floors[code] = max(count - most_out, 0) if book.ranks_leavers else 0
            if code in book.seats:
                book.seats[code] = most_in
            else:
                book.ceilings[code] = count + most_in
            limits[major.pk] = Limits(count, book.floors[code], book.ceilings.get(code))
            table.append(
                Terms((code,), self.college.name, most_in, "seats" if code in book.seats else "ceiling")
            )
        set_quotas(self.officer, round, limits, revision=round.revision, reason=REASON)
        if round.has_plan_table:
            wanted = pair_with_stored(round, table)
            set_plans(self.officer, round, wanted, revision=self.round.revision, reason=REASON)

    def take_applications(self):
        taken = {number for book in self.ledger.books for number in book.wishes}
        free = [
            n
            for n, one in self.ledger.roster.items()
            if n not in taken and one.is_enrolled and one.gpa >= MIN_GPA
        ]
        for number in self.random.sample(free, min(len(free), 6)):
            home = self.ledger.roster[number].major
            # Most want the last major, so that two rounds compete for its room.
            target = self.random.choice([major for major in [*MAJORS, "03", "03"] if major != home])
            self.book.wishes[number] = Wish(home, target, *self.random.choices(SCORES, k=2))
        students = Student.objects.in_bulk(self.book.wishes, field_name="number")
        forms = [
            (students[number], Answers([self.majors[wish.target]]))
            for number, wish in self.book.wishes.items()
        ]
        enter_paper_applications(self.officer, self.round, forms)

    def upload_marks(self):
        wishes, rows = self.book.wishes, []
        for number, wish in wishes.items():
            rank = 1 + sum(
                other.target == wish.target and other.total > wish.total for other in wishes.values()
            )
            rows.append([number, wish.written, wish.interview, wish.total, rank])
        self.upload_list(rows, options={"direction": "in"})

    def upload_list(self, rows, **details):
        header = ["学号", "笔试(30%)", "面试(70%)", "综合成绩", "转入排名", "不予排名原因"]
        content = write_csv(header[: len(rows[0])], rows)
        import_file(self.officer, "rankings", "排名.csv", content, round_id=self.round.pk, **details)

    def change_an_interview(self):
        with self.editing() as (wish, cells):
            wish.interview, wish.kept = 100 if wish.interview < 80 else 30, None
            cells["parts"] = {"笔试": Decimal(wish.written), "面试": Decimal(wish.interview)}

    def mistype_a_total(self):
        with self.editing() as (wish, cells):
            cells["score"] = Decimal("99.5" if wish.total < 75 else "45.5")
            wish.kept = None

    def exclude_or_readmit(self):
        excluded = [number for number, wish in self.book.wishes.items() if wish.is_excluded]
        with self.editing(*excluded[:1]) as (wish, cells):
            wish.is_excluded = not wish.is_excluded
            cells["exclusion"] = "缺考" if wish.is_excluded else ""

    @contextmanager
    def editing(self, number=None):
        """Changes some cells of one row, on the page or in a workbook, and leaves all others as they were."""
        number = number or self.applicant()
        wish, pk, cells = self.book.wishes[number], self.application(number).pk, {}
        key = (self.round, self.majors[wish.target], "in")
        rankings.reopen(self.officer, *key, REASON)
        full = full_list(list_state(*key))
        yield wish, cells
        marks = full.marks | {pk: replace(full.marks[pk], **cells)}
        if self.random.random() < 0.6:
            typed = {pk: Marks(one.rank, one.score, one.parts, one.exclusion) for pk, one in marks.items()}
            rankings.save_marks(self.officer, *key, typed)
        else:
            lines = ((line.number, marks[line.application.pk]) for line in full.lines)
            rows = [
                [n, one.parts["笔试"], one.parts["面试"], one.score, one.rank, one.exclusion]
                for n, one in lines
            ]
            self.upload_list(rows, scope=full.state.slug)

    def withdraw(self, number=None):
        number = number or self.applicant()
        withdraw_late(self.officer, self.application(number), REASON)
        del self.book.wishes[number]

    def answer_an_objection(self):
        objection = objections.raise_objection(self.administrator, self.round, "面试成绩有误")
        upheld = self.random.random() < 0.8
        objections.answer(self.officer, objection, upheld=upheld, text=REASON)
        if upheld:
            self.change_an_interview()
            reached["upheld objections"] += 1

    def sign_and_run(self):
        round = self.round
        for state in list_states(round, subjects_of(round)):
            key = (self.officer, round, state.subject, state.direction)
            if state.standing.unranked and state.direction == "out":
                rankings.fill_from_gpa(*key[:3])
            if not state.is_done:
                self.sign(key)
        start_run(self.officer, round)
        run_jobs()

    def sign(self, key):
        """When asked, keeps some totals, and otherwise goes by the parts, the total and the new GPA."""
        try:
            rankings.sign_off(*key)
        except Refusal:
            full, follows = full_list(list_state(*key[1:])), {}
            numbers = {line.application.pk: line.number for line in full.lines}
            if not full.disagreements:
                raise
            for each in full.disagreements:
                follows[each.pk] = each.cause != "total" or self.random.random() < 0.5
                if not follows[each.pk]:
                    self.book.wishes[numbers[each.pk]].kept = each.given
            rankings.settle(*key, follows)
            reached["choices"] += 1
            self.sign(key)

    def announce_the_last_run(self):
        round = self.round
        if round.stage != "allocating" or not (run := round.runs.first()):
            raise Refusal("There is nothing to announce.")
        version = announce(self.administrator, round, next(iter(candidate_runs(round)), run), reason=REASON)
        lines = version.results.values_list("number", "out_rank", "in_rank", "to_major__code")
        self.ledger.announce(self.book, [Line(*line) for line in lines])
        if self.book.winners:
            reached["announcements with plans" if round.has_plan_table else "announcements with quotas"] += 1
            reached["corrections"] += version.version > 1
            reached["beside another round's winners"] += any(
                other.winners and not other.is_final for other in self.ledger.books if other is not self.book
            )

    def make_final(self):
        self.clock.shift(timedelta(days=4))
        finalise(self.administrator, self.round)
        self.ledger.finalise(self.book)
        reached["two final rounds"] += sum(book.is_final for book in self.ledger.books) == 2

    def put_right(self):
        """Withdraws those who cannot transfer or, if there are none, sets the limits afresh."""
        barred = [number for number in self.book.wishes if not self.ledger.may_transfer(self.book, number)]
        for number in barred:
            self.withdraw(number)
        if not barred:
            self.set_limits()

    def attempt(self, step):
        """A step that is refused must leave no trace, here or in the portal."""
        ledger, label = deepcopy(self.ledger), f"round {self.index + 1}: {step.__name__}"
        try:
            with transaction.atomic():
                step(self)
        except Refusal as refusal:
            self.ledger = ledger
            note(f"{label} is refused: {refusal}")
            return False
        note(label)
        return True


CHANGES = [
    Office.remove_an_applicant,
    Office.expel_an_applicant,
    Office.lower_a_gpa_below_the_rule,
    Office.move_an_applicant,
    Office.change_gpas,
    Office.change_head_counts,
    Office.change_an_interview,
    Office.mistype_a_total,
    Office.exclude_or_readmit,
    Office.withdraw,
    Office.set_limits,
]


@seed(1)
class TwoRounds(RuleBasedStateMachine):
    """Hypothesis leaves some rules out of each example, so one rule makes every kind of step."""

    def __init__(self):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.traveller = time_machine.travel(timezone.now())
        self.clock = self.traveller.start()

    def teardown(self):
        self.traveller.stop()
        transaction.savepoint_rollback(self.savepoint)

    @initialize(random=st.randoms(use_true_random=True))
    def start(self, random):
        self.random, self.office, self.changes = random, Office(random, self.clock), []

    @rule()
    def step(self):
        office, random = self.office, self.random
        unfinished = [index for index, book in enumerate(office.ledger.books) if not book.is_final]
        if len(office.round_ids) < 2 and (not unfinished or random.random() < 0.5):
            return office.open_a_round()
        if not unfinished:
            return None
        office.turn_to(random.choice(unfinished))
        is_announced = office.round.stage == "announced"
        if is_announced and random.random() < 0.3:
            office.attempt(Office.answer_an_objection)
            is_announced = office.round.stage == "announced"
        steps = [Office.make_final] if is_announced else [Office.sign_and_run, Office.announce_the_last_run]
        # A change can fall before any step, and the office puts things right only once it is refused.
        before = random.choice([*steps, *steps, None])
        for step in steps:
            if step == before:
                self.changes = self.changes or random.sample(CHANGES, len(CHANGES))
                office.attempt(self.changes.pop())
            if not office.attempt(step):
                reached["refusals"] += 1
                office.attempt(Office.put_right)
                break
        return None

    @invariant()
    def the_roster_is_the_ledgers(self):
        stored = Student.objects.filter(is_enrolled=True).values_list("number", "major__code")
        assert dict(stored) == {
            n: one.major for n, one in self.office.ledger.roster.items() if one.is_enrolled
        }


OPTIONS = settings(
    max_examples=8, stateful_step_count=12, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
)


@pytest.mark.slow
def test_whatever_is_announced_has_eligible_winners_current_ranks_and_every_limit_kept(db):
    reached.clear()
    run_state_machine_as_test(TwoRounds, settings=OPTIONS)
    least = {
        "announcements with plans": 4,
        "announcements with quotas": 4,
        "beside another round's winners": 1,
        "upheld objections": 2,
        "choices": 4,
        "corrections": 2,
        "two final rounds": 1,
    }
    assert all(reached[name] >= count for name, count in least.items()), reached
