"""The time that a run has left, on a clock that the test turns."""

import io
import sys

import pytest
from rich.console import Console

from strideflow._cli.displays import LiveDisplay
from strideflow._cli.progress import Progress
from strideflow._cli.watching import watched
from strideflow._core.status import read_status, tell


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def trainings(folder, count):
    """Each is guessed at 10 s."""
    job = {"part": "Running style", "task": "training [b]CNN", "seconds": 10, "fits_model": True}
    clock = Clock()
    jobs = [job | {"id": at, "log": str(folder / f"{at}.log")} for at in range(count)]
    return Progress(jobs, clock), clock


def test_finished_jobs_correct_the_guess(tmp_path):
    progress, clock = trainings(tmp_path, 6)
    progress.start(0)
    progress.start(1)
    assert progress.seconds_left() is None
    clock.now = 100
    progress.finish(0)
    progress.finish(1)
    assert progress.seconds_left() == 200


def test_a_running_job_tells_its_share_and_its_epoch(tmp_path, monkeypatch):
    monkeypatch.setattr("strideflow._core.status._WRITE_EVERY_S", -1)
    progress, clock = trainings(tmp_path, 2)
    progress.start(0)
    with tell.beside(str(tmp_path / "0.log")):
        for fold in tell.through([0, 1]):
            for part in tell.through([0, 1]):
                if (fold, part) == (0, 1):
                    clock.now = 50
                    tell.doing("epoch 3 of 9")
                    progress.look_at_running_jobs()
    assert progress.seconds_left() == pytest.approx(150 + 200)
    assert list(tmp_path.iterdir()) == []
    screen = io.StringIO()
    display = LiveDisplay(
        progress, Console(file=screen, force_terminal=True, force_interactive=True, width=80)
    )
    display.open()
    display.update()
    display.close()
    assert "0 of 2 jobs done in 50 s, about 6 min left" in screen.getvalue()
    assert "Running style: training [b]CNN, epoch 3 of 9" in screen.getvalue()


def test_a_fit_that_came_before_counts_in_the_share(tmp_path):
    log = str(tmp_path / "job.log")
    with tell.beside(log):
        shares = [read_status(log).share for _ in tell.through(range(3), already=1)]
        assert [*shares, read_status(log).share] == [0.25, 0.5, 0.75, 1]


def test_a_command_keeps_its_spaces_and_its_exit_code(tmp_path):
    code = "import pathlib, sys; pathlib.Path(sys.argv[1]).touch(); sys.exit(7)"
    assert watched([sys.executable, "-c", code, str(tmp_path / "a b")], False, "") == 7
    assert (tmp_path / "a b").exists()
