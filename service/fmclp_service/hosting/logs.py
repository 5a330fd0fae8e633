"""Logs as one JSON object per line on standard error."""

import json
import logging
import re
from collections.abc import Iterable
from datetime import UTC, datetime

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "data"}
_WEBHOOK_SECRET = re.compile(r"whsec_[\w+/=]+")

_secrets: list[str] = []  # the longest first, since one may hold another


def keep_secret(secrets: Iterable[str]) -> None:
    _secrets[:] = sorted({*_secrets, *secrets}, key=len, reverse=True)


class JsonFormatter(logging.Formatter):
    """No code here logs a secret. They are blanked all the same, since a library or a client might."""

    def format(self, record: logging.LogRecord) -> str:
        told = {"message": record.getMessage()} | {
            k: v for k, v in vars(record).items() if k not in _STANDARD
        }
        if record.exc_info:
            told["exception"] = self.formatException(record.exc_info)
        moment = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        head = {
            "time": moment.replace("+00:00", "Z"),
            "level": record.levelname.lower(),
            "logger": record.name,
        }
        return json.dumps(head | {name: self._blanked(value) for name, value in told.items()})

    def _blanked(self, value: object) -> object:
        if value is None or isinstance(value, int | float):
            return value
        text = str(value)
        for secret in _secrets:
            text = text.replace(secret, "***")
        return _WEBHOOK_SECRET.sub("***", text)


def log_as_json(secrets: Iterable[str]) -> None:
    keep_secret(secrets)
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=logging.INFO, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for chatty in ("celery", "kombu", "redis"):
        logging.getLogger(chatty).setLevel(logging.WARNING)
