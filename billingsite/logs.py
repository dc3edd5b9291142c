import logging


class WithoutTraceback(logging.Filter):
    """For what scanners cause all day, and the message already explains."""

    def filter(self, record: logging.LogRecord) -> bool:
        record.exc_info = None
        return True
