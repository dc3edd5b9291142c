import gc
import os
import socket
import sys
import time
from argparse import ArgumentParser
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import get_resolver
from granian.constants import Interfaces
from granian.log import LogLevels
from granian.server import Server

from tariffs.management.base import SiteCommand
from tariffs.models.books import frozen_book

# Enough that a slow upload does not hold up bills. More would only queue for Python's lock.
THREADS = 4
MOST_WORKERS = 256
SECONDS_TO_STOP = 5
MOST_DEATHS_A_MINUTE = 10
_ANYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


class AnnouncingServer(Server):  # type: ignore[misc, valid-type]  # granian picks the class at import
    announce: Callable[[], None]

    def startup(self, *args: Any) -> None:
        super().startup(*args)
        self._deaths: deque[float] = deque(maxlen=MOST_DEATHS_A_MINUTE)
        # Whoever reads the address may open it at once.
        for _attempt in range(200):
            with (
                suppress(OSError),
                socket.create_connection((_ANYWHERE.get(self.bind_addr, self.bind_addr), self.bind_port), 1),
            ):
                break
            time.sleep(0.05)
        self.announce()

    def _respawn_workers(self, *args: Any, **kwargs: Any) -> None:
        """granian gives up on a worker's second death in 5 seconds. Wait until it plainly cannot run."""
        super()._respawn_workers(*args, **kwargs)
        self._deaths.append(time.monotonic())
        if len(self._deaths) < MOST_DEATHS_A_MINUTE or self._deaths[-1] - self._deaths[0] > 60:
            self.respawned_wrks.clear()


def free_address(host: str, port: int) -> tuple[str, int]:
    """The server's own sockets would share a port with another copy of it, without a word."""
    try:
        family, *_rest, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        with socket.create_server(address[:2], family=family) as probe:
            return probe.getsockname()[0], probe.getsockname()[1]
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise CommandError(
            f"Cannot listen on {host} port {port}: {cause}. Choose another --port or --host."
        ) from None


class Command(SiteCommand):
    help = "Migrates, loads the bundled rates, and serves the site."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--workers", type=int, default=min(os.cpu_count() or 1, 4), help="default: one a core, up to 4"
        )

    def handle(self, *args: Any, host: str, port: int, workers: int, **options: Any) -> None:
        if not 0 <= port <= 65535 or not 1 <= workers <= MOST_WORKERS:
            raise CommandError(f"--port must be from 0 to 65535, and --workers from 1 to {MOST_WORKERS}.")
        address, port = free_address(host, port)
        call_command("load_rates", stdout=self.stdout)
        frozen_book.cache_clear()  # a worker keeps only the rates that its requests use
        greeting = "\n".join(self.greeting(host, port))
        # Loaded before the workers fork, so that they share the memory and answer at once.
        get_resolver().check()
        connection.close()
        gc.collect()
        sys.stdout.flush()
        server = AnnouncingServer(
            "billingsite.worker:application",
            address=address,
            port=port,
            interface=Interfaces.WSGI,
            websockets=False,
            workers=workers,
            blocking_threads=THREADS,
            blocking_threads_idle_timeout=600,
            respawn_failed_workers=True,
            workers_kill_timeout=SECONDS_TO_STOP,
            log_level=LogLevels.error,
            log_access=settings.ACCESS_LOG,
        )
        server.announce = lambda: print(greeting, flush=True)
        server.serve()

    def greeting(self, host: str, port: int) -> list[str]:
        shown = _ANYWHERE.get(host, host)
        in_address = f"[{shown}]" if ":" in shown else shown
        lines = [f"Serving on http://{in_address}:{port}/"]
        if not get_user_model().objects.filter(is_superuser=True).exists():
            if sys.argv[0].endswith(".py"):
                python = min(sys.executable, os.path.relpath(sys.executable), key=len)
                program = f"{python} {sys.argv[0]}"
            else:
                program = Path(sys.argv[0]).name
            lines.append(f"There is no staff account yet. Make the first with: {program} createsuperuser")
        if shown != host and not os.environ.get("BILLINGSITE_HOSTS"):
            lines.append("Other machines are refused until BILLINGSITE_HOSTS lists the names that they use.")
        if connection.vendor != "sqlite" and not os.environ.get("BILLINGSITE_SECRET_KEY"):
            lines.append("With several servers, give them all the same BILLINGSITE_SECRET_KEY.")
        return lines
