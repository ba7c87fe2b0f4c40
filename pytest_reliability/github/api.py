"""GitHub's REST API, with bounded retries."""

import json
import time
from collections.abc import Callable, Iterator
from email.message import Message
from http import HTTPStatus
from http.client import HTTPException
from itertools import count
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from ..errors import ReliabilityError

MOST_ATTEMPTS = 5
MOST_SECONDS_OF_WAITING = 130

_SECONDS_FOR_A_REQUEST = 30
_SECONDS_FOR_AN_UNSTATED_LIMIT = 60
_MOST_PAGES = 100


class ApiError(ReliabilityError):
    """A request that failed."""


class DeniedError(ApiError):
    """The token may not do it. GitHub answers 404 for what it may not even see."""


class _PassingError(ApiError):
    def __init__(self, message: str, wait: float | None = None) -> None:
        super().__init__(message)
        self.wait = wait


class Api:
    """The API at one address, called with one token."""

    def __init__(self, url: str, token: str) -> None:
        self._url, self._token = url.rstrip("/"), token

    def call(self, method: str, path: str, content: object = None) -> Any:
        """Send one request, and return its answer's JSON."""
        return self._exchange(method, path, content)[0]

    def items(self, path: str) -> Iterator[Any]:
        """We number the pages ourselves, so that no answer can send the token elsewhere."""
        for page in range(1, _MOST_PAGES + 1):
            items, headers = self._exchange("GET", f"{path}?per_page=100&page={page}", None)
            yield from items
            if 'rel="next"' not in headers.get("Link", ""):
                return

    def _exchange(self, method: str, path: str, content: object) -> tuple[Any, Message]:
        data = None if content is None else json.dumps(content).encode()
        request = Request(self._url + path, data, method=method)
        request.add_header("Accept", "application/vnd.github+json")
        request.add_header("Content-Type", "application/json")
        request.add_header("User-Agent", "pytest-reliability")
        request.add_unredirected_header("Authorization", f"Bearer {self._token}")
        try:
            with urlopen(request, timeout=_SECONDS_FOR_A_REQUEST) as response:
                return json.loads(response.read() or "null"), response.headers
        except HTTPError as error:
            with error:
                raise _explained(error, f"{method} {path}") from None
        except (OSError, HTTPException, json.JSONDecodeError) as error:
            raise _PassingError(f"{method} {path} got no answer: {type(error).__name__}") from None


def _explained(error: HTTPError, request: str) -> ApiError:
    """It quotes none of the answer, which a proxy may fill with the request's headers."""
    message = f"{request} got status {error.code}"
    if (wait := _rate_limit(error)) is not None:
        return _PassingError(f"{message}, a rate limit", wait)
    if error.code >= HTTPStatus.INTERNAL_SERVER_ERROR:
        return _PassingError(message)
    is_denied = error.code in (HTTPStatus.FORBIDDEN, HTTPStatus.NOT_FOUND)
    return DeniedError(message) if is_denied else ApiError(message)


def _rate_limit(error: HTTPError) -> float | None:
    """The seconds to wait, if it is one. A 403 may be a rate limit or a lack of permission."""
    if error.code not in (HTTPStatus.FORBIDDEN, HTTPStatus.TOO_MANY_REQUESTS):
        return None
    if (seconds := error.headers.get("Retry-After", "")).isdecimal():
        return int(seconds)
    reset = error.headers.get("X-RateLimit-Reset", "")
    if error.headers.get("X-RateLimit-Remaining") == "0" and reset.isdecimal():
        return max(0, int(reset) - time.time())
    is_limit = error.code == HTTPStatus.TOO_MANY_REQUESTS or b"rate limit" in error.read().lower()
    return _SECONDS_FOR_AN_UNSTATED_LIMIT if is_limit else None


def persistently(task: Callable[[], None]) -> None:
    """The whole task is tried again: a request that got a 5xx may still have taken effect."""
    waited = 0.0
    for attempt in count(1):
        try:
            task()
        except _PassingError as error:
            wait = 2 ** (attempt - 1) if error.wait is None else error.wait
            waited += wait
            if attempt == MOST_ATTEMPTS or waited > MOST_SECONDS_OF_WAITING:
                raise
            time.sleep(wait)
        else:
            return
