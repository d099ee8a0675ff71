"""Ask again after a passing fault. The SDKs would, but in silence, and deaf to Ctrl-C."""

import logging
import random
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar

LONG_WAIT = 5  # seconds

Result = TypeVar("Result")

logger = logging.getLogger(__name__)


class Halted(Exception):
    """The collection is stopping, so this call is left for the next run."""


def passing(status: int) -> bool:
    return status in (408, 409, 429) or status >= 500


def retried(
    request: Callable[[], Result], sdk: Any, name: str, retries: int, stop: threading.Event
) -> Result:
    """Back off exponentially, or for as long as the server asks."""
    tries = 0
    while not stop.is_set():
        try:
            return request()
        except (sdk.APIConnectionError, sdk.APIStatusError) as error:
            answered = isinstance(error, sdk.APIStatusError)
            if tries == retries or (answered and not passing(error.status_code)):
                raise
            asked = _retry_after(error.response.headers) if answered else 0
        if asked >= LONG_WAIT:
            logger.warning("%s asks us to wait %.0f seconds. Waiting; Ctrl-C stops.", name, asked)
        backoff = min(0.5 * 2**tries, 8) * random.uniform(0.75, 1)
        stop.wait(min(asked, threading.TIMEOUT_MAX) if asked > 0 else backoff)
        tries += 1
    raise Halted


def _retry_after(headers: Mapping[str, str]) -> float:
    for header, unit in ("retry-after-ms", 0.001), ("retry-after", 1):
        with suppress(KeyError, ValueError):
            return unit * float(headers[header])
    with suppress(KeyError, ValueError):
        return parsedate_to_datetime(headers["retry-after"]).timestamp() - time.time()
    return 0
