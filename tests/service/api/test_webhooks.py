"""Every URL here names a receiver that the test has started on loopback."""

import json
from contextlib import ExitStack
from http.client import HTTPException

import pytest
import standardwebhooks

from fmclp_client import Client, InvalidInstance
from fmclp_service.api.webhooks import sending
from fmclp_service.api.webhooks.origins import NotCallable, Origins
from fmclp_service.hosting.settings import BadSetting
from tests.support.instances import north_side, scattered
from tests.support.mock_service import HANG_UP, OK, TRICKLE, MockService
from tests.support.network import certificate
from tests.support.stack import Stack, eventually


@pytest.fixture(scope="module")
def hooked():
    """`near`, `slow` and `secure` are listed; `far` is not, and is also named as the proxy."""
    with ExitStack() as parts:
        stack = parts.enter_context(Stack(api_keys="one,two", max_covering_pairs=100))
        files = certificate(stack.folder)
        stack.near, stack.far = (parts.enter_context(MockService(OK)) for _ in range(2))
        stack.slow = parts.enter_context(MockService(TRICKLE))
        stack.secure = parts.enter_context(MockService(OK, tls=files))
        stack.settings["webhook_origins"] = f"{stack.near.url}/, {stack.slow.url},{stack.secure.url}"
        stack.variables = {"http_proxy": stack.far.url, "no_proxy": "", "SSL_CERT_FILE": str(files[0])}
        stack.server = stack.start_redis()
        stack.start_worker()
        stack.api = stack.start_api()
        stack.one, stack.two = (Client(stack.url, key) for key in ("one", "two"))
        yield stack
        assert stack.far.requests == []


def delivered(job, receiver):
    """The calls for it."""
    eventually(lambda: job.refresh().webhook["state"] == "delivered")
    return [call for call in receiver.requests if job.id.encode() in call.body]


def verified(call, secret):
    return standardwebhooks.Webhook(secret).verify(call.body, dict(call.headers))


def test_one_signed_call_tells_how_the_job_ended(hooked):
    url = f"{hooked.near.url}/hooks/é?token=a%20b"
    job = hooked.one.submit(north_side(name="Büro"), webhook=url, metadata={"order": "4711"})
    (call,) = delivered(job, hooked.near)
    assert (call.method, call.path) == ("POST", "/hooks/%C3%A9?token=a%20b")
    assert job.webhook == {"url": url, "state": "delivered", "attempts": 1}
    event = verified(call, hooked.one.webhook_secret())
    data = event.pop("data")
    assert event == {"type": "job.succeeded", "timestamp": data["finished_at"]}
    assert [data[name] for name in ("id", "name", "metadata", "result")] == [
        job.id,
        "Büro",
        job.metadata,
        None,
    ]
    with pytest.raises(standardwebhooks.WebhookVerificationError):
        verified(call, hooked.two.webhook_secret())


def test_a_failed_job_is_told_over_tls_and_under_a_new_secret(hooked):
    old, new = hooked.two.webhook_secret(), hooked.two.webhook_secret(replace=True)
    assert (old != new, hooked.two.webhook_secret()) == (True, new)
    (call,) = delivered(hooked.two.submit(scattered(30, 5, 2), webhook=hooked.secure.url), hooked.secure)
    event = verified(call, new)
    assert (event["type"], event["data"]["error"]["type"]) == (
        "job.failed",
        "urn:fmclp:problem:too-many-pairs",
    )


def test_a_redirect_is_a_failure_and_no_reply_is_kept(hooked):
    hooked.near.replies[:] = [(307, "internal words", {"Location": hooked.far.url}), HANG_UP, OK]
    calls = delivered(job := hooked.one.submit(north_side(), webhook=hooked.near.url), hooked.near)
    assert (len(calls), len({call.headers["webhook-id"] for call in calls}), job.webhook["attempts"]) == (
        3,
        1,
        3,
    )
    stored = b"".join(path.read_bytes() for path in hooked.folder.glob("appendonlydir/*"))
    assert "internal words" not in hooked.api.output + stored.decode(errors="replace")
    assert hooked.one.webhook_secret().removeprefix("whsec_") not in hooked.api.output


def test_a_receiver_that_is_gone_is_not_called_again(hooked):
    hooked.near.replies[:] = [(410, {}, {}), OK]
    job = hooked.one.submit(north_side(), webhook=hooked.near.url)
    eventually(lambda: job.refresh().webhook["state"] != "pending")
    assert (job.webhook["state"], job.webhook["attempts"]) == ("failed", 1)


def test_the_next_call_waits_for_as_long_as_the_receiver_asks(hooked):
    hooked.near.replies[:] = [(429, {}, {"Retry-After": "3"}), OK]
    calls = delivered(hooked.one.submit(north_side(), webhook=hooked.near.url), hooked.near)
    first, second = (int(call.headers["webhook-timestamp"]) for call in calls)
    assert second - first >= 3


@pytest.mark.parametrize(
    ("asked", "wait"),
    [("120", 120), ("soon", 0), ("-5", 0), ("nan", 0), ("Fri, 31 Dec 9999 23:59:59 GMT", 1e9)],
)
def test_retry_after_is_seconds_or_a_date_and_else_ignored(asked, wait):
    with MockService((503, {}, {"Retry-After": asked})) as receiver:
        reply = sending.send(*Origins(receiver.url).admit(receiver.url), "id", b"{}", "whsec_c2VjcmV0")
    assert min(reply.wait, 1e9) == wait


def test_a_slow_receiver_holds_up_no_job_and_no_other_owner(hooked):
    stuck = [hooked.one.submit(north_side(), webhook=hooked.slow.url) for _ in range(20)]
    assert all(job.wait() for job in stuck)
    eventually(lambda: len(hooked.slow.requests) >= 8)
    delivered(hooked.two.submit(north_side(), webhook=hooked.near.url), hooked.near)
    assert len(hooked.slow.requests) < len(stuck)  # some of the earlier calls have not even begun
    for job in stuck:
        job.delete()
    hooked.slow.closed.set()


def test_a_reply_without_end_is_given_up(monkeypatch):
    monkeypatch.setattr(sending, "REPLY_SECONDS", 0.5)
    with MockService(TRICKLE) as receiver, pytest.raises((OSError, HTTPException)):
        sending.send(*Origins(receiver.url).admit(receiver.url), "id", b"{}", "whsec_c2VjcmV0")


def test_a_receiver_with_a_bad_certificate_is_told_nothing(tmp_path):
    with MockService(OK, tls=certificate(tmp_path)) as receiver, pytest.raises(OSError, match="CERTIFICATE"):
        sending.send(*Origins(receiver.url).admit(receiver.url), "id", b"{}", "whsec_c2VjcmV0")
    assert receiver.requests == []


def test_a_call_outlives_a_restart_of_everything_and_waits_while_its_origin_is_not_listed(stack):
    with MockService((500, {}, {})) as receiver:
        server, api = stack.start_redis(), stack.start_api(webhook_origins=receiver.url)
        job = stack.client.submit(north_side(), webhook=receiver.url).cancel()
        api.says("webhook pending")
        api.kill(), server.kill(), server.start()
        receiver.replies[:], before = [OK], len(receiver.requests)

        unlisted = stack.start_api()
        unlisted.says("webhook pending.*does not call")
        with pytest.raises(InvalidInstance, match="FMCLP_WEBHOOK_ORIGINS"):
            stack.client.submit(north_side(), webhook=receiver.url)
        unlisted.kill()
        assert len(receiver.requests) == before

        api.start()
        calls = delivered(job, receiver)
    assert {(json.loads(c.body)["type"], c.headers["webhook-id"]) for c in calls} == {
        ("job.cancelled", f"msg_{job.id}")
    }


@pytest.mark.parametrize(
    "url",
    [
        "http://{far}/",
        "https://{near}/",
        "ftp://{near}/",
        "{near}",
        "//{near}/",
        "http://localhost:{port}/",
        "http://{near}@{far}/",
        "http://{far}#@{near}/",
        "http://{far}\\@{near}/",
        "http://{near}\\@{far}/",
        "http://me:secret@{near}/",
        "http://{near}/a\r\nHost: {far}",
        " http://{near}/",
    ],
)
def test_any_other_url_is_refused(hooked, url):
    places = {name: getattr(hooked, name).url.removeprefix("http://") for name in ("near", "far")}
    with pytest.raises(InvalidInstance) as refusal:
        hooked.one.submit(north_side(), webhook=url.format(**places, port=hooked.near.server_port))
    assert [error["pointer"] for error in refusal.value.errors] == ["/webhook"]


def test_origins_are_compared_by_scheme_host_and_port(hooked):
    port = hooked.near.server_port
    origins = Origins(f"HTTP://LocalHost:{port}")
    assert origins.admit(f"http://LOCALHOST:{port}?a#b") == (("http", "localhost", port), "/?a")
    with pytest.raises(NotCallable):
        origins.admit(f"http://localhost:{hooked.far.server_port}")
    for setting in (f"{hooked.near.url}/hooks", hooked.near.url.removeprefix("http://"), "*"):
        with pytest.raises(BadSetting):
            Origins(setting)
