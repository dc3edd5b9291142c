"""Runs a function in a Python process of its own, and passes values to and from it.

`multiprocessing` will not do: forking a threaded server is unsafe, and spawning runs the caller's main module
again. A process here never touches the database, and it ends when its parent does, however that happens.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import chain, islice
from typing import IO, Any

from django.apps import apps
from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from tariffs.engine.words import use_translator

# Past this, workers only wait for the one process that reads the file.
MOST_WORKERS = 6


class Pipe:
    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing

    def send(self, value: object) -> None:
        self.send_pickled(pickle.dumps(value))

    def send_pickled(self, value: bytes) -> None:
        try:
            self._outgoing.write(value)
            self._outgoing.flush()
        except OSError:
            raise _stopped() from None

    def receive(self) -> Any:
        """An exception that was sent is raised."""
        try:
            value = pickle.load(self._incoming)
        except (EOFError, pickle.UnpicklingError):
            raise _stopped() from None
        if isinstance(value, Exception):
            raise value
        return value


def _stopped() -> ChildProcessError:
    return ChildProcessError(_("The pricing stopped before the end. The machine may be short of memory"))


class Process(Pipe):
    """Is first sent the function to run, which is then given its own end of the pipe."""

    def __init__(self) -> None:
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {__name__} as here; here.serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            process_group=0,  # Ctrl-C is for the parent alone
        )
        assert self._child.stdout
        assert self._child.stdin
        super().__init__(self._child.stdout, self._child.stdin)
        catalogs = [*settings.LOCALE_PATHS, *(f"{app.path}/locale" for app in apps.get_app_configs())]
        self.send((catalogs, translation.get_language()))

    def close(self) -> None:
        self._child.kill()
        self._child.wait()
        self._incoming.close()
        with suppress(OSError):
            self._outgoing.close()


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Rows hold no cycles, yet their number keeps sending the garbage collector through all of memory."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def serve() -> None:
    """What the new process runs. It sets up only as much of Django as translation needs."""
    pipe = Pipe(sys.stdin.buffer, sys.stdout.buffer)
    settings.configure()
    apps.populate([])
    use_translator(_)
    try:
        settings.LOCALE_PATHS, language = pipe.receive()
        translation.activate(language or settings.LANGUAGE_CODE)
        with seldom_collecting():
            function = pipe.receive()
            function(pipe)
    except Exception as error:
        with suppress(ChildProcessError):
            pipe.send(error)
    os._exit(0)  # nothing needs tidying, and flushing to a parent that has gone would print a complaint


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), MOST_WORKERS)
    return min(os.cpu_count() or 1, MOST_WORKERS)


def _answer(pipe: Pipe) -> None:
    function = pipe.receive()
    while True:
        pipe.send(function(pipe.receive()))


def spread(function: Callable[[Any], Any], tasks: Iterable[Any], workers: int) -> Generator[Any, None, None]:
    """`map`, over that many processes, with one task each in hand. Close it to end them early."""
    with ExitStack() as stack:
        waiting = map(pickle.dumps, tasks)
        first = list(islice(waiting, workers))
        idle = [stack.enter_context(closing(Process())) for _task in first]
        for worker in idle:
            worker.send(_answer)
            worker.send(function)
        busy: deque[Process] = deque()
        for task in chain(first, waiting):
            if idle:
                worker = idle.pop()
                worker.send_pickled(task)
                busy.append(worker)
            else:
                # The worker gets its next task before its result is passed on, so that it does not wait.
                worker = busy.popleft()
                result = worker.receive()
                worker.send_pickled(task)
                busy.append(worker)
                yield result
        for worker in busy:
            yield worker.receive()
