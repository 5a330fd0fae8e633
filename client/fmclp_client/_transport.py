"""HTTP with retries. Every request that the SDK makes is safe to repeat."""

import gzip
import math
import random
import time
from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests

from fmclp_client._errors import ApiError, FmclpError, ServiceUnavailable, invalid
from fmclp_client._session import Session, is_bad_certificate

# How long a request is retried. A service that has answered before is more likely just restarting.
FIRST_CONTACT_SECONDS = 10
PATIENCE_SECONDS = 90

_RETRIED = (429, 502, 503, 504)
_CONNECT_SECONDS = 30  # also bounds each stall in sending a body
_REPLY_SECONDS = 150  # a long poll, or the validation of the largest body
_GRACE_SECONDS = 4  # for a reply that is under way at the deadline
_COMPRESS_FROM_BYTES = 100_000
_BROKEN_CONNECTION = (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError)


class Transport:
    def __init__(self, url: str, api_key: str | None) -> None:
        self.url, self._api_key = url.rstrip("/"), api_key and api_key.strip()
        if self._api_key and not self._api_key.isprintable():
            raise FmclpError("The API key holds a line break or another control character.")
        self._session = Session()
        if self._api_key:
            self._session.auth = self._authorise  # a plain header would give way to ~/.netrc
        self._has_answered = False

    def _authorise(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._api_key}".encode().decode("latin-1")
        return request

    def close(self) -> None:
        self._session.close()

    def request(
        self,
        method: str,
        path: str,
        *,
        query: Mapping[str, Any] | None = None,
        body: bytes | None = None,
        headers: Mapping[str, str] | None = None,
        deadline: float = math.inf,
    ) -> requests.Response:
        """A reply of 2xx, or an FmclpError. `deadline`, on the monotonic clock, ends the retries early."""
        headers = dict(headers or {})
        if body is not None:
            headers["Content-Type"] = "application/json"
            if len(body) >= _COMPRESS_FROM_BYTES:
                body, headers["Content-Encoding"] = gzip.compress(body, compresslevel=1), "gzip"
        failure: FmclpError
        first_failure, backoff = math.inf, 0.1
        while True:
            # A submission is never cut short: the caller would not learn of the job that it made.
            left = max(deadline - time.monotonic(), 0) if body is None else math.inf
            seconds = min(left + _GRACE_SECONDS, _REPLY_SECONDS)
            timeout = (min(seconds, _CONNECT_SECONDS), seconds)
            try:
                response = self._session.request(
                    method, self.url + path, query, body, headers, timeout=timeout
                )
            except requests.exceptions.SSLError as error:
                failure, pause = ServiceUnavailable(f"No secure connection to {self._address}: {error}"), 0.0
                if is_bad_certificate(error):
                    raise failure from None
            except _BROKEN_CONNECTION as error:
                failure, pause = self._unreachable(error), 0.0
            except requests.RequestException as error:
                raise FmclpError(f"Cannot use the URL {self._address!r} ({type(error).__name__}).") from None
            else:
                self._has_answered = True
                if response.status_code < 300:
                    return response
                failure, pause = _refusal(response), _retry_after(response)
                if response.status_code not in _RETRIED:
                    raise failure
            now = time.monotonic()
            first_failure = min(first_failure, now)
            patience = PATIENCE_SECONDS if self._has_answered else FIRST_CONTACT_SECONDS
            left = min(first_failure + patience, deadline) - now
            if left <= pause:
                # The service asks for more time than is left; a wait for a job then ends as a timeout.
                time.sleep(max(left, 0) if deadline < first_failure + patience else 0)
                raise failure
            time.sleep(min(pause + random.uniform(0, backoff), left))
            backoff = min(2 * backoff, 2)

    @property
    def _address(self) -> str:
        return _without_password(self.url)

    def _unreachable(self, error: Exception) -> FmclpError:
        failure = ServiceUnavailable(
            f"No fmclp service answers at {self._address}. Start one with `fmclp serve`, "
            "or name a running one by `url` or FMCLP_URL."
        )
        failure.__cause__ = error
        return failure


def json_of(response: requests.Response) -> dict[str, Any]:
    try:
        document = response.json()
    except ValueError:
        document = None
    if not isinstance(document, dict):
        raise ApiError("The reply is not fmclp's JSON. Is the URL that of the service?", response.status_code)
    return document


def _refusal(response: requests.Response) -> FmclpError:
    status = response.status_code
    if "Location" in response.headers and status < 400:
        return _moved(urljoin(response.url, response.headers["Location"]), status)
    if response.history and status == 401:  # the key does not follow a redirect to another host
        return _moved(response.url, status)
    problem: dict[str, Any] | None
    try:
        problem = json_of(response)
    except ApiError as error:  # from a proxy, say
        problem, message = None, f"{status} {response.reason}: {error}"
    if problem is not None:
        if status == 422 and problem.get("errors"):
            return invalid(problem["errors"], problem)
        message = f"{status} {problem.get('title', '')}: {problem.get('detail', '')}"
    return ServiceUnavailable(message) if status in (502, 503, 504) else ApiError(message, status, problem)


def _moved(url: str, status: int) -> ApiError:
    return ApiError(
        f"The request was redirected to {_without_password(url)}. "
        "If the service is there, give that address, up to /v1, as `url` or FMCLP_URL.",
        status,
    )


def _without_password(url: str) -> str:
    netloc = urlsplit(url).netloc
    return url.replace(netloc, netloc.rpartition("@")[2], 1)


def _retry_after(response: requests.Response) -> float:
    told = response.headers.get("Retry-After", "").strip()
    try:
        return (
            float(told) if told.isdecimal() else max(parsedate_to_datetime(told).timestamp() - time.time(), 0)
        )
    except ValueError:
        return 0
