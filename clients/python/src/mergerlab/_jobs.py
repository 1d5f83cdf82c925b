"""Work that a server keeps."""

import contextlib
import math
import sys
import time
import uuid
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from tqdm import tqdm

from mergerlab import _errors, _schema
from mergerlab._connection import Connection
from mergerlab._results import Result, result_of
from mergerlab._schema import Message

R = TypeVar("R", bound=Result)

# A job gets a progress bar, with its name, once it has been waited for this long.
QUICK_SECONDS = 1.0
_POLL = {"nanos": 250_000_000}


@dataclass(frozen=True)
class JobStatus:
    """Where a job stands. Its state is queued, running, succeeded, failed or cancelled."""

    name: str
    method: str
    state: str
    phase: str
    phase_done: int
    phase_total: int


def status_of(operation: Message) -> JobStatus:
    m = _schema.unpack(operation.metadata)
    state = _schema.short_name(m.DESCRIPTOR.fields_by_name["state"].enum_type, m.state)
    return JobStatus(operation.name, m.method, state, m.phase, m.phase_done, m.phase_total)


class _Bar:
    def __init__(self, name: str, shown: bool) -> None:
        self._name, self._shown = name, shown
        self._bar: tqdm[Any] | None = None

    def show(self, phase: str, done: int = 0, total: int = 0) -> None:
        if self._shown and self._bar is None:
            print(f"job {self._name}", file=sys.stderr)
            layout = "{desc} |{bar}| {elapsed}"
            self._bar = tqdm(bar_format=layout, total=1, leave=False)
        if self._bar is not None:
            self._bar.n, self._bar.total = min(done, total), max(total, 1)
            self._bar.set_description_str(f"{phase} {done}/{total}" if total else phase)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


class Job(Generic[R]):
    """A call that runs on a server, whether or not anyone waits for it."""

    def __init__(self, connection: Connection, name: str, progress: bool) -> None:
        self.name = name if name.startswith("operations/") else f"operations/{name}"
        """The name by which Client.attach and the command line find it."""
        self._connection, self._progress = connection, progress
        self._request: Message | None = None

    def __repr__(self) -> str:
        return f"<Job {self.name}>"

    def status(self) -> JobStatus:
        return status_of(self._connection.jobs("GetJob", name=self.name))

    def cancel(self) -> None:
        """Stops it, unless it has ended."""
        self._connection.jobs("CancelJob", name=self.name)

    def delete(self) -> None:
        """Stops it, and has the server forget it."""
        self._connection.jobs("DeleteJob", "google.protobuf.Empty", name=self.name)

    def result(self, timeout: float | None = None, *, cancel_on_interrupt: bool = True) -> R:
        """Waits for its end, and returns its result or raises its error.

        After timeout seconds it raises TimeoutError, and the job goes on.
        """
        return self._outcome(self._wait(timeout, cancel_on_interrupt), self.name)

    def _outcome(self, operation: Message, name: str | None) -> R:
        if operation.HasField("error"):
            raise _errors.from_status(operation.error)
        response = _schema.unpack(operation.response)
        return cast(R, result_of(self._connection, self._request, response, name))

    def _wait(self, timeout: float | None, cancel_on_interrupt: bool) -> Message:
        start, bar, answered = time.monotonic(), _Bar(self.name, self._progress), False
        try:
            while True:
                try:
                    operation = self._connection.jobs("WaitJob", name=self.name, timeout=_POLL)
                    if operation.done:
                        return operation
                    s, answered = status_of(operation), True
                    news = (s.phase or s.state, s.phase_done, s.phase_total)
                except (_errors.UnavailableError, _errors.BusyError):
                    if not (answered or self._request) or self._connection.is_private:
                        raise
                    news = ("the server is away; still waiting", 0, 0)
                    time.sleep(0.25)
                waited = time.monotonic() - start
                if waited > (math.inf if timeout is None else timeout):
                    raise TimeoutError(f"{self.name} has not ended, and goes on")
                if waited > QUICK_SECONDS:
                    bar.show(*news)
        except KeyboardInterrupt:
            if cancel_on_interrupt:
                self._cancel_or_say()
            raise
        finally:
            bar.close()

    def _cancel_or_say(self) -> None:
        try:
            self.cancel()
        except _errors.Error as error:
            print(f"{self.name} could not be cancelled: {error}", file=sys.stderr)


def submit(connection: Connection, request: Message, progress: bool) -> Job[Any]:
    fields = {"request": _schema.pack(request), "request_id": uuid.uuid4().hex}
    try:
        name = connection.jobs("SubmitJob", **fields).name
    except KeyboardInterrupt:
        # The server may have stored it. The same id finds that job.
        with contextlib.suppress(_errors.Error):
            connection.jobs("CancelJob", name=connection.jobs("SubmitJob", **fields).name)
        raise
    job: Job[Any] = Job(connection, name, progress)
    job._request = request
    return job


def finish(job: Job[R]) -> R:
    """Returns its result. A quick job, whose name nobody has seen, is not kept."""
    start = time.monotonic()
    operation = job._wait(None, cancel_on_interrupt=True)
    if time.monotonic() - start > QUICK_SECONDS:
        return job._outcome(operation, job.name)
    with contextlib.suppress(_errors.Error):
        job.delete()
    return job._outcome(operation, None)
