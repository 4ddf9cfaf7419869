"""Progress, Ctrl-C, threads and processes."""

import functools
import importlib.metadata
import json
import multiprocessing
import signal
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import slackwatt

ENDLESS = {"gap": 0, "time_limit": 3600}
PATIENCE = 300
"""The seconds after which a process counts as stuck."""

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc, or forks")


def run_python(script):
    subprocess.run([sys.executable, "-c", textwrap.dedent(script)], check=True, timeout=PATIENCE)


def test_a_callback_follows_a_solve_and_can_end_it(hard):
    heard = []

    def hear(progress):
        heard.append(progress)
        if len(heard) >= 2:
            raise StopIteration
        return True

    with pytest.warns(slackwatt.SlackwattWarning, match="best result so far"):
        best = slackwatt.solve(hard, progress=hear, **ENDLESS)
    assert heard[0].lower_bound <= best.lower_bound < best.energy <= heard[0].energy
    assert slackwatt.verify(hard, best).energy == pytest.approx(best.energy)


def test_a_frontier_reports_each_point():
    heard = []
    slackwatt.frontier("camera.json", points=5, progress=heard.append)
    assert [(progress.points_done, progress.points) for progress in heard] == [(done, 5) for done in range(1, 6)]


def test_an_exception_in_the_callback_reaches_the_caller(hard, job):
    with pytest.raises(ZeroDivisionError):
        slackwatt.solve(hard, progress=lambda _: 1 / 0, **ENDLESS)
    assert slackwatt.solve(job).energy == 10


def test_a_callback_may_solve(job):
    energies = []
    slackwatt.frontier(job, points=2, threads=1, progress=lambda _: energies.append(slackwatt.solve(job).energy))
    assert energies == [10, 10]


@on_linux
def test_other_threads_run_during_a_solve_and_ctrl_c_ends_it(hard):
    run_python(f"""
        import os, signal, threading, time, slackwatt

        def press_once_solving():
            while time.process_time() < began + 0.3:
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        began = time.process_time()
        threading.Thread(target=press_once_solving).start()
        try:
            slackwatt.solve({hard!r}, output="best.json", **{ENDLESS})
        except KeyboardInterrupt:
            while len(os.listdir("/proc/self/task")) > 1:
                time.sleep(0.01)
    """)
    assert not Path("best.json").exists()


def test_threads_share_an_instance():
    instance, slacks = slackwatt.Instance("camera.json"), [1 + step / 32 for step in range(32)]

    def energy(slack):
        return slackwatt.solve(instance, slack=slack).energy

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(energy, slacks)) == [energy(slack) for slack in slacks]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", [pytest.param("fork", marks=on_linux), "spawn"])
def test_processes_exchange_instances_and_results(job, method):
    instances = [slackwatt.Instance(job, deadline=deadline) for deadline in (2, 3, 4)]
    with multiprocessing.get_context(method).Pool(2) as pool:
        results = pool.map_async(functools.partial(slackwatt.solve, seed=1), instances).get(PATIENCE)
    assert [best.energy for best in results] == [16, 10, 4]


def test_no_other_package_is_needed():
    assert importlib.metadata.requires("slackwatt") is None
    run_python("""
        import pickle, sys
        sys.modules.update(dict.fromkeys(["networkx", "numpy", "pandas", "typing_extensions"]))
        import slackwatt
        assert pickle.loads(pickle.dumps(slackwatt.solve(slackwatt.Instance("camera.json")))).tasks
    """)


@pytest.mark.parametrize(("arguments", "status"), [("--version", 0), ("solve camera.json --deadline 1", 1), ("x", 2)])
def test_the_command_ends_with_its_status(arguments, status):
    for program in (["slackwatt"], [sys.executable, "-m", "slackwatt"]):
        run = subprocess.run([*program, *arguments.split()], capture_output=True, text=True)
        assert run.returncode == status and "Traceback" not in run.stderr


@on_linux
def test_ctrl_c_makes_the_command_print_its_best_schedule(hard):
    def status(key):
        return Path(f"/proc/{child.pid}/status").read_text().split(f"{key}:")[1].split()[0]

    arguments = ["slackwatt", "solve", hard, "--gap=0", "--time-limit=3600", "--json"]
    heed = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=heed) as child:
        try:
            # Python catches the signal too while it starts, but then it has no second thread.
            while status("Threads") == "1" or not int(status("SigCgt"), 16) & 1 << signal.SIGINT - 1:
                assert child.poll() is None
                time.sleep(0.01)
            child.send_signal(signal.SIGINT)
            output, messages = child.communicate(timeout=PATIENCE)
        finally:
            child.kill()
    assert (child.returncode, messages) == (0, b"warning: interrupted; this is the best result so far\n")
    assert slackwatt.verify(hard, json.loads(output)).valid
