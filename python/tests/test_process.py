"""Threads, other processes, Ctrl-C, memory, and a second copy of HDF5."""

import multiprocessing
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from common import COAX, ENDLESS, RAMP, SLOW_SOLVE, VSD, python, vsd
from pytest import approx

import vsdeck
from vsdeck import Deck, Function

# Another thread sends Ctrl-C, which it can do only if the call has released the GIL. Afterwards
# the work must end too, which shows when the process no longer uses the processor.
INTERRUPT = """
import os, signal, threading, time, numpy as np, vsdeck
signal.signal(signal.SIGINT, signal.default_int_handler)

def interrupt(call, is_ready=lambda: True):
    def send():
        while not is_ready():
            time.sleep(0.01)
        time.sleep(0.3)
        os.kill(os.getpid(), signal.SIGINT)
    threading.Thread(target=send).start()
    try:
        call()
    except KeyboardInterrupt:
        print("stopped")
    used = -1
    while time.process_time() - used > 0.01:
        used = time.process_time()
        time.sleep(0.2)
"""


@pytest.mark.parametrize(
    "text, call",
    [
        (ENDLESS, "deck.run"),
        (SLOW_SOLVE, "deck.run"),
        (SLOW_SOLVE, "lambda: deck.run('out')"),
        (SLOW_SOLVE, "deck.simulate"),
        (SLOW_SOLVE, "deck.capacitance"),
        (SLOW_SOLVE, "deck.converge"),
    ],
    ids=["steps", "solve", "files", "simulate", "capacitance", "converge"],
)
def test_ctrl_c_ends_a_job(text, call):
    assert (
        python(f"{INTERRUPT}deck = vsdeck.Deck.from_text({text!r})\ninterrupt({call})") == "stopped"
    )


@pytest.mark.parametrize("arguments", ["x=a[:, None], y=a", "x=a[:, None], y=a, z=a"])
def test_ctrl_c_ends_a_function(arguments):
    script = f"""{INTERRUPT}
function = vsdeck.Function("sum([I0(k*x*y + z) for k in range(1, 60)])")
a = np.linspace(0, 1, 15000)
interrupt(lambda: function({arguments}))"""
    assert python(script) == "stopped"


def test_after_ctrl_c_a_simulation_and_a_run_with_files_go_on():
    script = f"""{INTERRUPT}
deck = vsdeck.Deck.from_text({ENDLESS!r})
simulation = deck.simulate()
interrupt(lambda: simulation.advance(10**9))
step = simulation.step
simulation.advance(2)
assert simulation.step == step + 2 > 2
assert abs(simulation.field("Phi")[-1, 0] - np.sin(step + 2)) < 1e-9
interrupt(lambda: deck.run("out"), lambda: os.path.exists("out/deck_0.restart"))
last = int(open("out/deck_history.csv").readlines()[-1].split(",")[0])
longer = vsdeck.Deck.from_text({ENDLESS!r}.replace("1e9", str(last + 1)))
assert "restarted at step %d" % last in str(longer.run("out", restart=True))"""
    assert python(script).split() == ["stopped"] * 2


def test_a_simulation_refuses_a_second_thread_while_it_steps():
    script = f"""{INTERRUPT}
simulation = vsdeck.Deck.from_text({ENDLESS!r}).simulate()
def refuses(use):
    try:
        use()
    except vsdeck.RunError as error:
        return "another thread" in str(error)
uses = [lambda: simulation.field("Phi"), lambda: simulation.advance(0)]
interrupt(lambda: simulation.advance(10**9), lambda: all(map(refuses, uses)))"""
    assert python(script) == "stopped"


def test_a_fork_in_the_middle_of_a_step_gives_an_error_and_no_hang():
    slow_step = SLOW_SOLVE.replace("value = 1", "value = sin(x*t)")
    slow_step += "BasicSettings { time_step = 1; number_of_steps = 1 }"
    script = f"""
import os, signal, warnings, vsdeck
warnings.simplefilter("ignore", DeprecationWarning)
simulation = vsdeck.Deck.from_text({slow_step!r}).simulate()
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 1)
try:
    simulation.advance()
except KeyboardInterrupt:
    if os.fork():
        os.wait()
    else:
        try:
            simulation.step
        except vsdeck.RunError as error:
            print(error)"""
    assert "forked in the middle of a step" in python(script)


def top(deck):
    return deck.run().outputs["top"]


def test_threads_share_decks_results_and_functions():
    deck, function, axis = Deck.from_text(RAMP), Function("x*y + t"), np.arange(100.0)
    result, simulation = deck.run(), deck.simulate()

    def work(number):
        assert top(deck.with_parameters({"rate": number})) == approx(0.8 * number)
        assert result.field("Phi")[-1] == approx(0.8)
        values = function(x=axis[:, None], y=axis + number, t=number)
        assert np.array_equal(values, axis[:, None] * (axis + number) + number)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(1, 30)))
        pool.submit(simulation.advance, 2).result()
    assert simulation.step == 2


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_other_processes_run_decks_after_this_one_has(method):
    decks = [Deck.from_text(RAMP, {"rate": rate}) for rate in (1, 2, 3)]
    expected = [top(deck) for deck in decks]
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(top, decks).get(timeout=120) == expected
        with pytest.raises(vsdeck.DeckError, match="voltage"):
            pool.apply_async(Function, ["1 V + 1 m"]).get(timeout=120)


def test_results_do_not_depend_on_the_number_of_threads():
    x, results = np.linspace(0, 1, 100_001), []
    for count in [1, 3, None]:
        vsdeck.set_threads(count)
        phi = Deck.from_text(COAX).refined(8).run().field("Phi")
        results.append((phi.tobytes(), Function("exp(sin(x))")(x).tobytes()))
    assert len(set(results)) == 1
    with pytest.raises(ValueError, match="1 to 1024"):
        vsdeck.set_threads(0)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_loop_keeps_its_memory_and_its_threads():
    script = f"""
import os, vsdeck
def loop(rounds):
    for round in range(rounds):
        result = deck.with_parameters({{"gap": 1 + round/7, "steps": 2}}).run()
        result.outputs, result.history, result.field("Phi")
    resident = int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGESIZE")
    return resident, len(os.listdir("/proc/self/task")), len(os.listdir("/proc/self/fd"))
deck = vsdeck.Deck.from_text({RAMP!r})
print(*(after - before for before, after in zip(loop(200), loop(1000))))"""
    memory, threads, files = map(int, python(script).split())
    assert memory < 1_000_000 and threads == files == 0


@pytest.mark.parametrize("modules", ["h5py, vsdeck", "vsdeck, h5py"])
def test_h5py_can_be_imported_before_or_after(modules):
    script = f"""
import {modules}
with h5py.File("own.h5", "w") as own:
    result = vsdeck.Deck.from_text({COAX!r}).run("out")
    with h5py.File("out/deck_Phi_0.h5") as dump:
        own["Phi"] = dump["Phi"][..., 0]
    result.plot("Phi")
    print((own["Phi"][...] == result.field("Phi")).all())"""
    assert python(script) == "True"


def test_the_command_has_its_version_and_statuses_and_needs_no_numpy():
    assert vsd("--version").stdout.split() == ["vsd", vsdeck.__version__]
    assert [vsd("eval", *it).returncode for it in (["1 V"], ["1 V + 1 m"], [])] == [0, 1, 2]
    assert python("import sys, vsdeck.__main__; print('numpy' in sys.modules)") == "False"


def test_ctrl_c_makes_the_command_dump_and_say_how_to_go_on():
    Path("a.vsd").write_text(ENDLESS)
    with subprocess.Popen([VSD, "run", "a.vsd"], stderr=subprocess.PIPE, text=True) as run:
        while run.poll() is None and not Path("a_output/a_0.restart").exists():
            time.sleep(0.01)
        run.send_signal(signal.SIGINT)
        assert run.communicate(timeout=120)[1].endswith("\n  vsd run a.vsd --restart\n")
    assert run.returncode == 130
