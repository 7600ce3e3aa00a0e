"""Run Snakemake, and tell of its progress and its end in our own words."""

import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path
from queue import Empty, Queue

from strideflow._cli.displays import PlainDisplay, display_for
from strideflow._cli.progress import Progress
from strideflow._core.console import say
from strideflow._core.job import ERROR_MARK
from strideflow._core.types import Json
from strideflow._project.running import events

_REFRESH_S = 0.25
#: Ctrl-C reaches Snakemake by itself. If that shows no sign of it by then, it is passed on.
_PASS_ON_AFTER_S = 1.5
#: A shell reports this plus the number of the signal that ended a command.
_KILLED = 128
_LAST_LINES = 25
_MOST_NOTICES = 6
_ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, *([signal.SIGHUP] if os.name == "posix" else []))


class _Watch:
    def __init__(self, words: list[str], is_quiet: bool) -> None:
        """Unless `is_quiet`, Snakemake does the talking."""
        self.interrupted_at: float | None = None
        self.signal = signal.SIGINT.value
        # Before Snakemake starts, or it would inherit a background job's deafness to Ctrl-C.
        for number in _ENDING_SIGNALS:
            # Under nohup, a hangup stays ignored.
            if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._interrupt)
        environment = os.environ | {events.WRAPPER: str(os.getpid())}
        self.process = subprocess.Popen(
            words,
            stderr=subprocess.PIPE if is_quiet else None,
            env=environment | {events.LISTENING: "1"} if is_quiet else environment,
            text=True,
            errors="replace",
        )
        self.output: deque[str] = deque()
        self.notices: list[str] = []
        self.failed_logs: list[str] = []
        self.ending: list[str] | None = None
        self.display: PlainDisplay | None = None
        self._is_cancelling = False
        self._lines: Queue[str] = Queue()
        self._reader = threading.Thread(target=self._read, daemon=True)

    def _read(self) -> None:
        for line in self.process.stderr or ():
            self._lines.put(line)

    def _interrupt(self, number: int, frame: object) -> None:
        self.interrupted_at, self.signal = self.interrupted_at or time.monotonic(), number

    def _pass_interrupt_on(self) -> None:
        is_overdue = time.monotonic() > (self.interrupted_at or math.inf) + _PASS_ON_AFTER_S
        # Where Snakemake talks to a terminal itself, its signs are not seen, and that was Ctrl-C.
        has_seen_it = not self.process.stderr and sys.stderr.isatty()
        may_be_unaware = not has_seen_it or self.signal != signal.SIGINT
        if is_overdue and may_be_unaware and not self._is_cancelling and os.name == "posix":
            self._is_cancelling = True
            self.process.send_signal(signal.SIGINT)

    def say_notices(self) -> None:
        """Before the jobs start. The report repeats them."""
        for notice in self.notices[:_MOST_NOTICES] if self.display else self.notices:
            say(notice)
        if self.display and (rest := self.notices[_MOST_NOTICES:]):
            say(f"`--verbose` shows {len(rest)} more.")
        self.notices = []

    def _begin(self, jobs: list[events.PlannedJob]) -> None:
        self.output = deque(maxlen=_LAST_LINES)
        if jobs:
            self.display = display_for(Progress(jobs))
            self.say_notices()
            self.display.open()

    def _follow_job(self, progress: Progress, kind: str, number: int) -> None:
        if kind == events.STARTED:
            progress.start(number)
        elif kind in (events.FINISHED, events.KEPT):
            progress.finish(number)
        elif number in progress.jobs:
            progress.fail(number)
            self.failed_logs.append(progress.jobs[number].plan["log"])

    def _take(self, event: Json) -> None:
        if event["kind"] == events.NOTICE:
            self.notices.append(event["text"])
        elif event["kind"] == events.FINDING and self.display:
            self.display.say(event["text"])
        elif event["kind"] == events.PLAN:
            self._begin(event["jobs"])
        elif event["kind"] == events.ENDING:
            self.ending = event["lines"]
        elif event["kind"] == events.CANCELLING:
            self._is_cancelling = True
        elif self.display:
            self._follow_job(self.display.progress, event["kind"], event["id"])

    def _take_lines(self) -> None:
        with suppress(Empty):
            while line := self._lines.get_nowait():
                if event := events.received(line):
                    self._take(event)
                else:
                    self.output.append(line)

    def _has_ended(self) -> bool:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_REFRESH_S)
        return self.process.returncode is not None

    def until_the_end(self) -> int:
        self._reader.start()
        try:
            while not self._has_ended():
                self._take_lines()
                self._pass_interrupt_on()
                if self.display:
                    self.display.progress.look_at_running_jobs()
                    self.display.update()
            # A job that outlives Snakemake holds the pipe open.
            self._reader.join(_PASS_ON_AFTER_S)
            self._take_lines()
        finally:
            if self.display:
                self.display.close()
        code = self.process.returncode
        return code if code >= 0 else _KILLED - code


def _gave_reason(log: str) -> bool:
    return Path(log).is_file() and ERROR_MARK in Path(log).read_text("utf-8", "replace")


def _failure(watch: _Watch) -> list[str]:
    """The jobs' own messages, and Snakemake's last lines for any failure that those do not explain."""
    reasons = watch.ending or []
    logs = [f"  {log}" for log in dict.fromkeys(watch.failed_logs) if not _gave_reason(log)]
    if reasons and not logs:
        return reasons
    lines = [line.rstrip("\n") for line in watch.output]
    refusals = [at for at, line in enumerate(lines) if line.startswith(ERROR_MARK)]
    if refusals and not watch.display:
        return lines[refusals[0] :]
    advice = "A job failed unexpectedly, or was killed. `--verbose` shows more, and so may its log:"
    return [*lines, *([f"{ERROR_MARK}{advice}", *logs] if logs else []), *reasons]


def watched(words: list[str], is_quiet: bool, resume: str) -> int:
    """The exit code. `resume` is the command that goes on after Ctrl-C."""
    handlers = {number: signal.getsignal(number) for number in _ENDING_SIGNALS}
    watch = _Watch(words, is_quiet)
    try:
        code = watch.until_the_end()
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if watch.interrupted_at and code:
        print(f"Stopped, and finished work is kept. To resume: {resume}", file=sys.stderr)
        return _KILLED + watch.signal
    watch.say_notices()
    if code:
        sys.stderr.writelines(f"{line}\n" for line in _failure(watch))
    elif watch.ending:
        print(*watch.ending, sep="\n")
    elif not watch.display:
        # No job ran, as in a dry run.
        sys.stderr.writelines(watch.output)
    return code
