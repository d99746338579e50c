import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from tests.jobs import job_tasks as tasks
from tests.jobs.job_tasks import Best, gone, until
from turnaround.core.errors import ScenarioError
from turnaround.core.jobs import JobQueue, WorkerError, offered_schedulers, open_executor
from turnaround.core.jobs.messages import Call

ROOT = Path(__file__).parents[2]


@pytest.fixture
def queue():
    queue = JobQueue(1, grace=30)
    yield queue
    queue.close()


def test_jobs_wait_their_turn_and_know_their_place(queue):
    first, second, third = queue.submit(tasks.cooperate), *(queue.submit(tasks.add, 1, n) for n in (2, 3))
    assert [(job.state, job.place) for job in (first, second, third)] == [
        ("running", 0),
        ("queued", 1),
        ("queued", 2),
    ]
    second.stop()
    assert (second.state, second.pid, third.place) == ("failed", None, 1)
    assert until(lambda: first.progress) == Best(1)
    first.stop()
    assert third.wait(60)
    assert (first.state, first.result, first.stopped) == ("done", Best(2, interrupted=True), True)
    assert (third.result, third.stopped) == (4, False)
    assert third.pid == first.pid
    queue.close()
    assert gone(third.pid)


def test_a_queue_is_crowded_by_more_networks_than_workers_but_not_by_many_jobs_on_one(queue):
    for _ in range(3):
        queue.submit_call(Call(tasks.cooperate, (), {}), "one")
    assert not queue.crowded
    other = queue.submit_call(Call(tasks.cooperate, (), {}), "another")
    assert queue.crowded
    other.cancel()
    assert not queue.crowded


def test_a_superseded_job_hands_its_worker_to_the_next_and_its_stop_goes_no_further():
    with closing(JobQueue(2, grace=30, handover=30)) as queue:
        cooperating = Call(tasks.cooperate, (), {})
        mine, other = (queue.submit_call(cooperating, affinity) for affinity in ("mine", "other"))
        until(lambda: mine.progress and other.progress)
        other.stop()
        assert other.wait(60)
        mine.supersede()
        again = queue.submit_call(Call(tasks.stop_asked, (), {}), "mine")
        assert again.wait(60)
        assert (again.pid, again.result) == (mine.pid, False)
        later = queue.submit_call(Call(tasks.add, (1, 1), {}), "other")
        assert later.wait(60) and later.pid == other.pid != mine.pid
        assert queue.prepare(cooperating, "mine") is None


def test_a_worker_that_died_idle_or_grew_too_large_is_replaced(queue):
    def pid_of_next():
        job = queue.submit(tasks.add, 1, 1)
        assert job.wait(60) and job.result == 2
        return job.pid

    first = pid_of_next()
    psutil.Process(first).kill()
    until(lambda: gone(first))
    queue.workers.most_bytes = -1
    second = pid_of_next()
    assert second != first and gone(second)


def test_only_a_job_that_ran_to_its_end_is_handed_on(queue):
    handed = []
    stopped, whole = queue.submit(tasks.cooperate), queue.submit(tasks.add, 1, 1)
    for job in (stopped, whole):
        job.when_done(handed.append)
    stopped.stop()
    assert until(lambda: handed) == [2]


def test_a_job_that_ignores_stop_is_killed_and_keeps_its_best(queue):
    queue.grace = 0.2
    job = queue.submit(tasks.hang_with_child)
    grandchild = until(lambda: job.progress).value
    job.stop()
    assert job.wait(60)
    assert (job.state, job.result) == ("done", Best(grandchild, interrupted=True))
    until(lambda: gone(job.pid) and gone(grandchild))


def test_a_killed_worker_is_reported_and_leaves_nothing_behind(queue):
    job = queue.submit(tasks.hang_with_child)
    grandchild = until(lambda: job.progress).value
    psutil.Process(job.pid).kill()
    assert job.wait(60)
    assert job.state == "failed"
    assert "try again" in job.error
    assert job.progress == Best(grandchild)
    until(lambda: gone(grandchild))


def test_errors_are_put_in_words_and_tracebacks_go_to_the_log(queue, caplog):
    refused, crashed = queue.submit(tasks.refuse), queue.submit(tasks.crash)
    assert crashed.wait(60)
    assert refused.error == "Crew size must be a number."
    assert "fault in this program" in crashed.error
    assert "secret" not in crashed.error
    assert "Traceback" in caplog.text


def test_only_the_job_that_nobody_touches_is_cancelled(queue):
    abandoned, wanted = queue.submit(tasks.hang_with_child), queue.submit(tasks.add, 1, 1)
    grandchild = until(lambda: abandoned.progress).value
    wanted.touch()
    queue.patience = 1
    assert wanted.wait(60)
    assert wanted.result == 2
    assert "closed" in abandoned.error
    until(lambda: gone(abandoned.pid) and gone(grandchild))


def test_workers_end_with_a_killed_server_and_never_rerun_its_script(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        f"import sys, time; sys.path.insert(0, {str(ROOT)!r})\n"
        f"open({str(tmp_path / 'runs')!r}, 'a').write('x')\n"
        "from turnaround.core.jobs import JobQueue\n"
        "from tests.jobs import job_tasks\n"
        "job = JobQueue().submit(job_tasks.hang_with_child)\n"
        "print(job_tasks.until(lambda: job.progress).value, job.pid, flush=True)\n"
        "time.sleep(120)\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, cwd=tmp_path) as server:
        grandchild, worker = map(int, server.stdout.readline().split())
        assert not gone(worker)
        server.kill()
    until(lambda: gone(worker) and gone(grandchild))
    assert (tmp_path / "runs").read_text() == "x"


def test_local_executor_retries_a_killed_task_and_passes_errors_on(tmp_path):
    with open_executor(workers=2) as executor:
        futures = [executor.submit(tasks.add, n, second=1) for n in range(5)]
        assert sorted(future.result() for future in executor.as_completed(futures)) == [1, 2, 3, 4, 5]
        assert executor.submit(tasks.die_once, tmp_path / "marker").result() == "survived"
        with pytest.raises(ScenarioError, match="Crew size"):
            executor.submit(tasks.refuse).result()
        with pytest.raises(WorkerError, match="ended before it finished"):
            executor.submit(tasks.die).result()


def test_leaving_an_executor_ends_its_unfinished_tasks():
    with open_executor(workers=1) as executor:
        pid = executor.submit(tasks.os.getpid).result()
        futures = [executor.submit(time.sleep, 600) for _ in range(2)]
        assert list(executor.as_completed(futures, should_stop=lambda: True)) == []
    assert gone(pid)


def test_schedulers_are_offered_only_by_whoever_starts_the_server(monkeypatch):
    monkeypatch.delenv("TURNAROUND_SCHEDULER", raising=False)
    assert offered_schedulers() == ()
    monkeypatch.setenv("TURNAROUND_SCHEDULER", "tcp://127.0.0.1:1, tcp://127.0.0.1:2")
    assert offered_schedulers() == ("tcp://127.0.0.1:1", "tcp://127.0.0.1:2")
