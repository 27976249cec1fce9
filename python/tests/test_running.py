import os
import signal
import socket
import subprocess
import sys

import pytest
from pytest import approx

import cbo

ENDLESS = "cbo.solve('rastrigin', method='paper', particles=100, steps=1e12, name='long', threads=1, progress=started)"
STUCK = "cbo.solve({'players': [{'variables': {'x': {}}, 'minimize': started}]}, name='long')"


def start(call):
    """A Python in a process group of its own, as under a terminal, once its run is under way."""
    script = f"""
import cbo, signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
def started(given, *parameters):
    if parameters or given.done > 0:
        print(flush=True)
        time.sleep(1000)
{call}"""
    python = subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    )
    assert python.stdout.readline() == "\n", python.stderr.read()
    return python


def test_ctrl_c_stops_the_run_and_says_how_to_go_on(programs_here):
    python = start(ENDLESS)
    assert len(programs_here()) == 1

    os.killpg(python.pid, signal.SIGINT)

    assert python.communicate()[1].endswith("KeyboardInterrupt: cbo.resume('long') goes on with the run.\n")
    assert programs_here() == []
    assert cbo.status("long").state == "interrupted"


def test_the_program_does_not_outlive_a_killed_python(programs_here, eventually):
    python = start(STUCK)
    assert len(programs_here()) == 1

    python.kill()
    python.communicate()

    eventually(lambda: programs_here() == [])
    assert cbo.status("long").state == "interrupted"


def test_a_killed_program_is_a_failure(programs_here):
    def kill(_):
        for process in programs_here():
            os.kill(int(process), signal.SIGKILL)

    with pytest.raises(cbo.RunFailedError, match="ended with code -9"):
        cbo.solve("rastrigin", method="paper", particles=100, steps=1e12, engine="direct", threads=1, progress=kill)


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return f"127.0.0.1:{server.getsockname()[1]}"


def test_a_cluster_takes_a_game_with_its_data(duopoly, need, eventually):
    http = free_address()
    access = {"cluster": f"http://{http}", "token": "a-token-for-this-test-alone"}
    node = subprocess.Popen(
        [cbo.executable(), "node", "--listen", free_address(), "--http", http, "--store", "node.db", "--threads", "1"],
        env={**os.environ, "CBO_TOKEN": access["token"]},
    )

    def is_up():
        assert node.poll() is None
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", int(http.split(":")[1]))) == 0

    try:
        eventually(is_up)
        duopoly["players"][0]["maximize"] = "q[i] * (price - cost['unit', i])"
        cost = need("pandas").DataFrame([[13, 10]], index=["unit"])

        submitted = cbo.solve(duopoly, set={"cost": cost}, detach=True, **access)
        result = cbo.resume(submitted.run, **access)

        assert result.profile == approx({"q[1]": 28, "q[2]": 31})
        assert result.fingerprint in result.report and access["token"] not in result.report
    finally:
        node.kill()
        node.wait()
