"""FMCLP_API_KEYS_FILE, on an API of two processes."""

import copy
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from fmclp_client import Client
from fmclp_service.api.owners import _KeyFile
from fmclp_service.hosting.key_file import read_key_file
from fmclp_service.hosting.settings import BadSetting
from tests.support.instances import north_side
from tests.support.stack import Stack, eventually


@pytest.fixture(scope="module")
def keyed():
    with Stack(api_keys="s3cret-env-1,s3cret-env-2,s3cret-env-3", api_processes=2) as stack:
        stack.start_redis()
        stack.file = stack.folder / "keys.toml"  # which is not there yet
        stack.api = stack.start_api(api_keys_file=stack.file)
        yield stack


def seen_by(stack, key):
    """The ids of the key's jobs, or the status. It asks often enough to reach both processes."""
    replies = [
        requests.get(f"{stack.url}/v1/jobs", headers={"Authorization": f"Bearer {key}"}) for _ in range(8)
    ]
    (seen,) = {tuple(job["id"] for job in r.json()["jobs"]) if r.ok else r.status_code for r in replies}
    return seen


def test_a_key_is_replaced_and_the_jobs_stay(keyed):
    keyed.file.write_text('acme = ["s3cret-old"]\n"other team" = ["s3cret-other"]')
    job = Client(keyed.url, "s3cret-old").submit(north_side())
    keyed.file.write_text('acme = ["s3cret-old", "s3cret-new"]\n"other team" = ["s3cret-other"]')
    assert [seen_by(keyed, f"s3cret-{key}") for key in ("old", "new", "other")] == [(job.id,), (job.id,), ()]
    (next_file := keyed.folder / "next").write_text('acme = ["s3cret-new"]')
    next_file.replace(keyed.file)
    assert [seen_by(keyed, f"s3cret-{key}") for key in ("old", "new", "other")] == [401, (job.id,), 401]
    assert Client(keyed.url, "s3cret-new").job(job.id).cancel().state == "cancelled"


def test_a_keys_jobs_pass_to_its_owner_for_good_even_with_no_request_between(keyed):
    job = Client(keyed.url, "s3cret-env-1").submit(north_side())
    keyed.file.write_text('heir = ["s3cret-env-1"]')
    eventually(lambda: keyed.redis.hget(f"fmclp:job:{job.id}", "owner") == b"owner-heir")
    keyed.file.write_text('heir = ["s3cret-fresh"]\nlater = ["s3cret-env-1"]')
    assert (seen_by(keyed, "s3cret-fresh"), seen_by(keyed, "s3cret-env-1")) == ((job.id,), ())
    keyed.file.write_text('heir = ["s3cret-fresh"]')
    assert (seen_by(keyed, "s3cret-fresh"), seen_by(keyed, "s3cret-env-1")) == ((job.id,), ())


@pytest.mark.parametrize(("key", "status"), [("s3cret-env-2", 200), ("s3cret-leaked", 401)])
def test_a_long_poll_follows_what_becomes_of_its_key(keyed, key, status):
    keyed.file.write_text('polling = ["s3cret-leaked"]')
    job = Client(keyed.url, key).submit(north_side())
    with ThreadPoolExecutor() as pool:
        headers = {"Authorization": f"Bearer {key}"}
        poll = pool.submit(requests.get, f"{keyed.url}/v1/jobs/{job.id}?wait=30", headers=headers)
        eventually(lambda: keyed.redis.pubsub_channels(f"*{job.id}"))
        keyed.file.write_text('polling = ["s3cret-env-2", "s3cret-safe"]')
        Client(keyed.url, "s3cret-safe").job(job.id).cancel()
        assert poll.result().status_code == status


def test_a_broken_file_keeps_the_last_good_keys_and_an_empty_one_none(keyed):
    keyed.file.write_text('steady = ["s3cret-good"]')
    assert seen_by(keyed, "s3cret-good") == ()
    with keyed.file.open("r+") as file:  # never empty in between, which would be a good file without keys
        file.write('steady = ["s3cret-good", s3cret-bare]')
    for process in keyed.api.popen.children():  # those that take their place have never read the good file
        process.kill()
    assert (seen_by(keyed, "s3cret-good"), seen_by(keyed, "s3cret-bare")) == ((), 401)
    keyed.api.says(r"last good keys stay.*is not TOML in UTF-8 \(at line 1, column 26\)")
    keyed.file.unlink()
    assert seen_by(keyed, "s3cret-good") == ()
    keyed.file.write_text("")
    assert [seen_by(keyed, key) for key in ("s3cret-good", "", "s3cret-env-3")] == [401, 401, ()]
    stored = b"".join(path.read_bytes() for path in keyed.folder.glob("appendonlydir/*"))
    assert "s3cret" not in keyed.api.output + stored.decode(errors="replace")


def test_a_process_that_never_saw_the_file_keeps_its_keys_once_it_is_gone(tmp_path):
    late = _KeyFile(path := tmp_path / "keys.toml")
    early = copy.copy(late)  # as a fork would
    path.write_text('steady = ["s3cret-good"]')
    good = early.owners()
    path.unlink()
    assert late.owners() == good != {}


def test_an_owners_quotas_take_the_place_of_the_services_limits(keyed):
    keyed.file.write_text(
        'free = ["s3cret-free"]\n[capped]\nkeys = ["s3cret-capped"]\nmax_unfinished = 2\nmax_time_limit = 30'
    )

    def submit(key, **options):
        body = {"instance": north_side(), "options": options}
        return requests.post(f"{keyed.url}/v1/jobs", json=body, headers={"Authorization": f"Bearer {key}"})

    (fault,) = submit("s3cret-capped", time_limit=31).json()["errors"]
    assert (fault["pointer"], "at most 30 s" in fault["detail"]) == ("/options/time_limit", True)
    assert [submit("s3cret-capped").json()["options"]["time_limit"] for _ in range(2)] == [30, 30]
    refused = submit("s3cret-capped")
    assert (refused.status_code, "2 unfinished jobs" in refused.json()["detail"]) == (429, True)
    assert [submit("s3cret-free", time_limit=31).status_code for _ in range(3)] == [202] * 3


def test_an_empty_file_alone_lets_nobody_in(stack):
    (file := stack.folder / "keys.toml").touch()
    stack.start_redis()
    stack.start_api(api_keys_file=file)
    assert requests.get(f"{stack.url}/v1/jobs").status_code == seen_by(stack, "any") == 401


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b'acme = "s3cret"', "no list of keys for owner number 1"),
        (b'a = []\ns3cret = [""]', "no list of keys for owner number 2"),
        (b'[acme]\nkey = ["s3cret"]', "no list of keys"),
        (b'[acme]\nkeys = []\ns3cret = ["s3cret"]', "a plain list must stand above the first table"),
        (b"[acme]\nkeys = []\nmax_running = 0", "a max_running that is not a positive whole number"),
        (b"[acme]\nkeys = []\nmax_unfinished = 1.5", "a max_unfinished that is not a positive whole"),
        (b'[acme]\nkeys = []\nmax_time_limit = "s3cret"', "a max_time_limit that is not a positive number"),
        (b'a = ["s3cret"]\nb = ["s3cret"]', "a key that an earlier one has"),
        (b"[s3cret]\n[s3cret]", "not TOML"),
        (b'a = ["s3cret\xe9"]', "not TOML in UTF-8"),
    ],
)
def test_what_is_wrong_with_a_file_is_told_without_its_words(tmp_path, text, cause):
    (tmp_path / "keys").write_bytes(text)
    with pytest.raises(BadSetting, match=cause) as refusal:
        read_key_file(tmp_path / "keys")
    assert "s3cret" not in str(refusal.value).replace(str(tmp_path), "")
