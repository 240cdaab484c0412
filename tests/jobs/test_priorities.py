import pytest

from transfer_portal.jobs import services, tasks
from transfer_portal.jobs.models import Job
from transfer_portal.jobs.work import HANDLERS, PRIORITIES, Priority, perform


def finish(work):
    work.report(50)
    with work.finishing():
        pass


@pytest.fixture
def queue(world, monkeypatch):
    def queue(priority, handler=finish):
        monkeypatch.setitem(HANDLERS, priority.name, handler)
        monkeypatch.setitem(PRIORITIES, priority.name, priority)
        return services.enqueue(world.officer, priority.name, 1, return_url="/").pk

    return queue


@pytest.fixture
def sent(monkeypatch):
    messages = []
    monkeypatch.setattr(tasks, "nudge", lambda task, pk: messages.append((task.name, pk)))
    return messages


def state_of(pk):
    return Job.objects.values_list("status", "attempt", "interruptions").get(pk=pk)


def test_the_message_that_every_release_sends_takes_a_run_past_full_slots(queue, sent, monkeypatch):
    monkeypatch.setattr(tasks, "job_slots", tasks.threading.Semaphore(0))
    run = queue(Priority.FIRST)
    tasks.app.tasks["jobs.perform"](run)
    assert sent == [("jobs.perform_alone", run)]


def test_waiting_jobs_hide_no_other_from_the_offer(queue, sent, settings):
    settings.PORTAL_WORKER_JOBS = 1
    study, _later_study = queue(Priority.LAST), queue(Priority.LAST)
    upload, run = queue(Priority.NORMAL), queue(Priority.FIRST)
    tasks.offer_queued_jobs()
    assert [pk for _name, pk in sent] == [study, upload, run]


def test_giving_way_is_no_interruption_and_the_job_starts_afresh(queue):
    run = queue(Priority.FIRST, lambda work: None)

    def overtaken(work):
        work.report(40)
        perform(run)
        finish(work)

    study, upload = queue(Priority.LAST, overtaken), queue(Priority.NORMAL)
    perform(study)
    perform(upload)
    assert [state_of(study), state_of(upload)] == [("queued", 1, 0), ("done", 1, 0)]
    assert Job.objects.get(pk=study).percent == 0

    Job.objects.filter(pk=run).update(status="done")
    perform(study)
    assert state_of(study) == ("done", 2, 0)


def test_a_cancelled_job_is_not_revived_by_giving_way(world, queue):
    run = queue(Priority.FIRST, lambda work: None)

    def cancelled_and_overtaken(work):
        services.cancel(world.officer, work.job)
        perform(run)
        finish(work)

    study = queue(Priority.LAST, cancelled_and_overtaken)
    perform(study)
    assert state_of(study) == ("cancelled", 1, 0)
