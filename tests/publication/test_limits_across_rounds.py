"""A floor or a ceiling holds against the roster as it is, and across rounds."""

import pytest

from tests.publication.plan_steps import words
from tests.publication.steps import announce_correction, edit, rerank, url, visitor
from tests.publication.two_rounds import another_round, rivals
from tests.rounds.drafts import draft
from tests.uploads.sheets import ROSTER_HEADER, load
from transfer_portal.applications.services import Answers, enter_paper_applications, withdraw_late
from transfer_portal.audit.models import Entry
from transfer_portal.catalog import services as catalog
from transfer_portal.catalog.models import Student
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.models import Quota
from transfer_portal.rounds.quotas import Limits, roster_counts, set_quotas
from transfer_portal.rounds.services import open_round

CEILING = {"limit": "ceiling", "seats": 1}
RULES = pytest.mark.parametrize(
    "plan", [None, CEILING, CEILING | {"cohorts": ("2025",)}], ids=["quotas", "plan", "plan for a cohort"]
)
OVER = "History.* could reach 5 students, above its ceiling of 4"


def historians(world):
    return roster_counts(["2025"])[world.history.pk]


def enrol(world, *numbers):
    lines = [f"{number},林晓,历史学,2025" for number in numbers]
    load(world.officer, "roster", ROSTER_HEADER, *lines, reason="复学")


def settle(world, action):
    officer, page = visitor(world.officer), url(world, "roster_check")
    keys = [key for key, _name in officer.get(page).context["form"].fields["bounds"].choices]
    return officer.post(page, {"action": action, "bounds": keys, "reason": "按名册核对"})


@RULES
@pytest.mark.parametrize("first_stage", ["announced", "final"])
@pytest.mark.parametrize("second_stage", ["ranking", "allocating"])
def test_two_rounds_cannot_both_give_the_last_seat(world, plan, first_stage, second_stage):
    first, second = rivals(world, plan)
    second.reach(second_stage)
    first.reach(first_stage)
    with pytest.raises(Refusal, match=OVER):
        second.reach("final")
    assert second.round.stage == second_stage
    first.reach("final")
    assert historians(world) == 4


def test_two_rounds_cannot_both_let_the_last_student_leave(world):
    students = [world.add_student(world.history) for _n in range(2)]
    first, second = (
        another_round(world, wish) for wish in zip(students, (world.finance, world.software), strict=True)
    )
    first.reach("announced")
    with pytest.raises(Refusal, match=f"could fall to 3 students, below its floor of 4.*“{first.round}” -1"):
        second.reach("allocating")


@RULES
def test_updating_the_head_count_leaves_the_limit_and_gives_out_what_is_left(world, plan):
    students = [world.add_student(world.finance) for _n in range(3)]
    wishes, plan = [(student, world.history) for student in students], plan and plan | {"seats": 2}
    first, second = (another_round(world, *own, room=2, plan=plan) for own in (wishes[:1], wishes[1:]))
    first.reach("announced")
    assert "another round that has taken the room" in words(settle(second.reach("ranking"), "confirm"))
    settle(second, "update")
    assert second.reach("final").run.transfer_count == 1
    first.reach("final")
    assert historians(world) == 5
    assert second.round.amendments.filter(reason="按名册核对").exists()


@RULES
@pytest.mark.parametrize("stage", ["ranking", "allocating", "announced"])
def test_a_ceiling_holds_against_students_whom_the_roster_has_gained(world, plan, stage):
    other = rivals(world, plan)[0].reach(stage)
    enrol(world, "0251999")
    with pytest.raises(Refusal, match=f"{OVER}. The round counts 3, and the roster has 4"):
        other.reach("final")
    assert other.round.stage == stage


def test_a_roster_that_grows_within_the_ceiling_holds_nothing_up(world):
    other = another_round(world, (world.add_student(world.finance), world.history), room=2)
    enrol(world, "0251999")
    other.reach("final")
    assert historians(world) == 5


def test_a_head_count_typed_above_the_roster_stands_and_follows_its_changes(world):
    other = another_round(world, (world.add_student(world.finance), world.history), typed=40)
    other.reach("allocating")
    enrol(world, "0251999")
    with pytest.raises(Refusal, match="reach 42 students, above its ceiling of 41"):
        other.reach("announced")


def test_a_typed_head_count_follows_another_round_in_a_major_that_the_roster_leaves_out(world):
    students = [world.add_student(major) for major in (world.finance, world.software)]
    Student.objects.filter(major=world.history).update(is_enrolled=False)
    first, second = (another_round(world, (one, world.history), typed=40) for one in students)
    first.reach("final")
    with pytest.raises(Refusal, match="reach 42 students, above its ceiling of 41"):
        second.reach("allocating")


def test_a_head_count_typed_before_the_roster_came_is_not_counted_twice(world):
    round = draft(world, arrivals="head-counts", cohorts=["2026"])
    limits = {world.history.pk: Limits(2, 0, 3), world.finance.pk: Limits(1, 0, 1)}
    set_quotas(world.officer, round, limits, revision=round.revision)
    lines = ["0261001,林晓,历史学,2026", "0261002,林岚,历史学,2026", "0261003,林川,金融学,2026"]
    load(world.officer, "roster", ROSTER_HEADER, *lines, reason="新生名册")
    open_round(world.officer, round)
    forms = [(Student.objects.get(number="0261003"), Answers([world.history]))]
    enter_paper_applications(world.officer, round, forms)
    world.round = round
    assert world.reach("final").run.transfer_count == 1


def test_a_head_count_typed_below_the_roster_stands_once_it_is_confirmed(world):
    other = another_round(world, (world.add_student(world.finance), world.history), typed=2)
    with pytest.raises(Refusal, match="The round counts 2, and the roster has 3"):
        other.reach("allocating")
    settle(other, "confirm")
    assert Entry.objects.get(action="quota.confirm").after == {"enrolled": 2, "on_roster": 3}
    other.reach("announced")
    enrol(world, "0251999")
    with pytest.raises(Refusal, match="have since made that 3"):
        other.reach("final")


def test_a_stored_round_does_not_take_another_rounds_transfers_for_a_typed_difference(world):
    students = [world.add_student(world.history) for _n in range(2)]
    first, second = (
        another_round(world, wish) for wish in zip(students, (world.finance, world.software), strict=True)
    )
    first.reach("final")
    Quota.objects.update(roster_offset=None)
    with pytest.raises(Refusal, match="below its floor of 4"):
        second.reach("allocating")


def test_a_round_for_another_cohort_takes_no_seat(world):
    elder, own = world.add_student(world.finance, cohort="2024"), world.add_student(world.finance)
    first = another_round(world, (elder, world.history), cohorts=["2024"])
    second = another_round(world, (own, world.history))
    first.reach("announced")
    second.reach("final")
    first.reach("final")


@pytest.mark.parametrize("stage", ["announced", "final"])
def test_a_student_who_drops_a_year_counts_in_the_cohort_that_they_join(world, stage):
    elder, own = world.add_student(world.finance, cohort="2024"), world.add_student(world.finance)
    plan = {"seats": 1, "receiving_cohort": "2025"}
    second = another_round(world, (own, world.history))
    another_round(world, (elder, world.history), cohorts=["2024"], plan=plan).reach(stage)
    with pytest.raises(Refusal, match=OVER):
        second.reach("allocating")


def test_a_round_with_wider_limits_waits_for_one_whose_limit_it_would_break(world):
    one, two = (world.add_student(major) for major in (world.finance, world.software))
    first = another_round(world, (one, world.history))
    second = another_round(world, (two, world.history), cohorts=["2024", "2025"], room=5)
    first.reach("announced")
    with pytest.raises(Refusal, match=f"“{first.round}” is announced.*{OVER}"):
        second.reach("announced")
    first.reach("final")
    second.reach("final")


def test_room_that_another_round_makes_is_used_only_once_that_round_is_final(world):
    leaver, arriver = world.add_student(world.history), world.add_student(world.software)
    first = another_round(world, (leaver, world.finance))
    second = another_round(world, (arriver, world.history))
    first.reach("announced")
    enrol(world, "0251999")
    with pytest.raises(Refusal, match=f"counts on room in History that the transfers of “{first.round}”"):
        second.reach("final")
    first.reach("final")
    second.reach("final")
    assert historians(world) == 5


def test_a_seat_that_was_given_up_is_free_for_another_round(world):
    first, second = rivals(world)
    withdraw_late(world.officer, first.reach("announced").round.applications.get(), "放弃")
    second.reach("final")
    assert historians(world) == 4


def test_a_correction_cannot_take_a_seat_that_another_round_has_announced(world):
    first, second = rivals(world)
    student = first.reach("announced").round.applications.get().student
    withdraw_late(world.officer, first.round.applications.get(), "放弃")
    second.reach("announced")
    enter_paper_applications(world.officer, first.round, [(student, Answers([world.history]))], reason="恢复")
    first.rank_everyone()
    with pytest.raises(Refusal, match=OVER):
        announce_correction(first)


def test_a_student_cannot_win_in_two_rounds_at_once(world):
    first, second = rivals(world)
    winner = first.reach("announced").round.applications.get().student
    with pytest.raises(Refusal, match="only one can stand"):
        enter_paper_applications(world.officer, second.round, [(winner, Answers([world.computing]))])


def move_on_roster(world, *applications):
    """As a student system does that has acted on the announcement."""
    for one in applications:
        edit(world, one, major=one.choices.get().major)


def test_a_roster_that_shows_the_announced_transfer_hides_no_broken_ceiling(world):
    other = rivals(world)[0].reach("announced")
    move_on_roster(other, other.round.applications.get())
    enrol(world, "0251999")
    with pytest.raises(Refusal, match=f"{OVER}.*before this round's own transfers"):
        other.reach("final")


@RULES
def test_a_correction_does_not_count_twice_a_winner_whom_the_roster_has_moved(world, plan):
    wishes = [(world.add_student(world.finance), world.history) for _n in range(3)]
    other = another_round(world, *wishes, plan=plan).reach("announced")
    winner, _second, last = other.round.applications.order_by("pk")
    move_on_roster(other, winner)
    withdraw_late(world.officer, last, "放弃")
    announce_correction(other)
    assert other.reach("final").round.announcements.first().results.winners().get().code == winner.code
    assert historians(world) == 4


def test_a_winner_whom_the_roster_has_moved_must_be_moved_back_if_a_correction_drops_them(world):
    wishes = [(world.add_student(world.finance), world.history) for _n in range(2)]
    other = another_round(world, *wishes, plan={"seats": 1}).reach("announced")
    winner, second = other.round.applications.order_by("pk")
    move_on_roster(other, winner)
    rerank(other, world.history, "in", [second, winner])
    announce_correction(other)
    with pytest.raises(Refusal, match=f"now in another major.*{winner.student.number}"):
        other.reach("final")
    edit(world, winner, major=world.finance)
    other.reach("final")
    assert historians(world) == 4


def test_a_floor_that_is_set_late_holds_against_students_who_left_before(world):
    leaver, gone = (world.add_student(world.finance) for _n in range(2))
    other = another_round(world, (leaver, world.history), plan={"seats": 1})
    gone.refresh_from_db()
    catalog.save(
        world.officer, gone, {"is_enrolled": False}, revision=catalog.revision_of(gone), reason="退学"
    )
    other.round.refresh_from_db()
    limits = {world.finance.pk: Limits(4, 3, None, leaving="ranked")}
    set_quotas(world.officer, other.round, limits, revision=other.round.revision, reason="限制转出")
    with pytest.raises(Refusal, match="could fall to 2 students, below its floor of 3"):
        other.reach("allocating")
