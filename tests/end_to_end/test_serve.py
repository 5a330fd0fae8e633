import shutil
import signal
import stat

import psutil
import pytest

from fmclp_service.hosting.redis_program import bundled_program
from tests.support.instances import endless, north_side
from tests.support.jobs import assert_north_side, with_a_plan
from tests.support.stack import eventually, is_alive


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
def test_it_stops_clean_and_goes_on_where_it_was(stack, number):
    serve = stack.serve()
    job_id, family = with_a_plan(stack.client.submit(endless())).id, serve.family
    assert serve.stop(number) == 0
    assert not any(map(is_alive, family))
    complaints = [record["message"] for record in serve.records if record["level"] != "info"]
    assert [message for message in complaints if "superuser" not in message] == []
    stack.serve(workers=0)
    job = stack.client.job(job_id)
    assert (job.state, job.attempts) == ("queued", 0)


def test_it_restarts_a_part_that_dies_and_takes_all_with_it_when_killed(stack):
    serve = stack.serve()
    for part in serve.popen.children():
        part.kill()
    assert_north_side(stack.client.submit(north_side()).wait())
    family = serve.family
    serve.popen.kill()
    assert eventually(lambda: not any(map(is_alive, family)))


def test_its_backup_opens_in_another_redis(stack, redis_kind):
    stack.settings["redis_program"] = bundled_program()
    serve = stack.serve()
    job = stack.client.submit(north_side())
    job.wait()
    stack.redis.bgrewriteaof()
    eventually(lambda: not stack.redis.info()["aof_rewrite_in_progress"])
    serve.stop()
    shutil.copytree(stack.folder / "data/appendonlydir", stack.folder / "appendonlydir")
    stack.start_redis(redis_kind)
    stack.start_api()
    restored = stack.client.job(job.id)
    assert (restored.result, restored.solution(0).open_sites) == (job.result, ("east",))


@pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")
def test_its_folder_opens_under_the_systems_server_and_the_bundled_one_in_turn(stack):
    (programs := stack.folder / "programs").mkdir()
    (programs / "redis-server").symlink_to(shutil.which("redis-server"))
    (too_old := programs / "valkey-server").write_text("#!/bin/sh\necho 'Server v=6.2.6 bits=64'")
    too_old.chmod(0o755)
    jobs = []
    for path, program in [(programs, programs / "redis-server"), (stack.folder, bundled_program())] * 2:
        stack.variables = {"PATH": str(path)}
        serve = stack.serve(workers=0)
        assert [record["program"] for record in serve.records if "program" in record] == [str(program)]
        assert [job.id for job in stack.client.jobs()][::-1] == jobs
        jobs.append(stack.client.submit(north_side()).cancel().id)
        stack.redis.bgrewriteaof()
        eventually(lambda: not stack.redis.info()["aof_rewrite_in_progress"])
        jobs.append(stack.client.submit(north_side()).id)
        assert serve.stop() == 0


def test_a_second_serve_on_the_same_directory_is_refused(served, stack):
    second = stack.fmclp("serve", "--port", 0, "--data-dir", served.folder / "data")
    assert second.popen.wait(60) == 1
    assert "is in use by another `fmclp serve`" in second.output
    assert served.redis.ping()


def test_a_port_in_use_is_refused(served, stack):
    second = stack.fmclp("serve", "--port", served.url.rpartition(":")[2], "--data-dir", stack.folder)
    assert second.popen.wait(60) == 1
    assert "Address already in use. Choose another --port" in second.output


def test_a_long_and_odd_data_directory_works(stack):
    serve = stack.fmclp("serve", "--port", 0, "--workers", 0, "--data-dir", stack.folder / ("Büro #1 " * 15))
    serve.says("listening on")
    assert serve.stop() == 0


def test_only_the_api_listens_and_only_on_loopback(served):
    listening = {
        connection.laddr
        for process in served.processes[0].family
        for connection in process.net_connections("inet")
        if connection.status == psutil.CONN_LISTEN
    }
    assert [f"http://{ip}:{port}" for ip, port in listening] == [served.url]
    assert served.url.startswith("http://127.0.0.1:")
    for private in ("data", "data/redis.sock"):
        assert stat.S_IMODE((served.folder / private).stat().st_mode) & 0o077 == 0


def test_the_api_loads_no_milp_solver(served):
    job = served.client.submit(north_side())
    job.wait(), job.report(), job.solution(0)

    def has_a_solver(process):
        return any(
            name in part.path for part in process.memory_maps() for name in ("gurobi", "highs", "numba")
        )

    family = served.processes[0].family
    assert {has_a_solver(process) for process in family if "api" in process.cmdline()} == {False}
    assert {has_a_solver(process) for process in family if "worker" in process.cmdline()} == {True}


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        (["serve", "--host", "0.0.0.0"], {}, "Set FMCLP_API_KEYS"),
        (["api", "--host", "0.0.0.0"], {"redis_url": "unix:///nowhere"}, "Set FMCLP_API_KEYS"),
        (["serve"], {"api_keys": " , "}, "FMCLP_API_KEYS is set but holds no key"),
        (["serve"], {"max_sites": "many"}, "FMCLP_MAX_SITES must be a positive whole number, not 'many'"),
        (["serve"], {"api_keys_file": "/nowhere.toml"}, "/nowhere.toml cannot be read"),
        (["serve"], {"webhook_origins": "127.0.0.1:9"}, "FMCLP_WEBHOOK_ORIGINS takes origins"),
        (["serve", "--port", 0], {"redis_program": "/nowhere"}, "there is no program /nowhere"),
        (["serve", "--port", 0], {"redis_program": "true"}, "is not Redis or Valkey 7 or newer"),
        (["worker"], {}, "--redis-url or FMCLP_REDIS_URL"),
        (["worker"], {"redis_url": "redis://:s3cret/x@nowhere"}, "The Redis URL must be like"),
    ],
)
def test_an_unsafe_or_wrong_setting_is_refused(stack, arguments, settings, message):
    process = stack.fmclp(*arguments, **settings)
    assert process.popen.wait(60) == 2
    assert message in process.output
    assert "s3cret" not in process.output
