"""What `serve` runs in each worker: the site, for as long as the main process lives."""

import multiprocessing
import os
import threading

from .wsgi import application

__all__ = ["application"]


def _end_with(parent: multiprocessing.process.BaseProcess) -> None:
    parent.join()
    os._exit(1)  # left running, it would hold the port against the next start


if _parent := multiprocessing.parent_process():
    threading.Thread(target=_end_with, args=(_parent,), daemon=True).start()
