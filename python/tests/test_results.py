"""Runs and simulations, against closed forms and against the files of the command."""

import json
import pickle
from pathlib import Path

import h5py
import numpy as np
import pytest
from common import COAX, RAMP, vsd
from pytest import approx

from vsdeck import Deck, DeckError, RunError

BOX = """
Grid { lower = [0, 0, 0]; upper = [1, 2, 3]; cells = [3, 4, 5] }
Dirichlet { surface = other_faces; value = x + 2*y + 3*z }
Field twice = 2*Phi
"""


def as_lists(columns):
    return {name: list(values) for name, values in columns.items()}


def test_a_run_in_memory_has_the_closed_form_and_writes_nothing():
    result = Deck.from_text(RAMP, {"rate": 2, "steps": 5}).run()
    assert (result.step, result.time, result.outputs) == (5, 0.5, {"top": approx(1)})
    assert result.history["anode.potential"] == approx(0.2 * np.arange(6))
    assert result.field("Phi") == approx(result.coordinates[0] / 2)
    # The acceleration is -t, which the leapfrog integrates exactly for the velocity.
    assert result.particles("grain")["vx"] == approx([-0.125])
    assert result.summary["largest_field"]["value"] == approx(0.5)
    assert result.summary["output"] is None and "Energy" in str(result)
    assert not list(Path().iterdir())


def test_only_a_vector_has_an_axis_of_components():
    result = Deck.from_text(BOX).run()
    x, y, z = np.ix_(*result.coordinates)
    assert result.field("twice") == approx(2 * (x + 2 * y + 3 * z))
    assert result.field("nodalE") == approx(np.broadcast_to([-1, -2, -3], (4, 5, 6, 3)))


def test_a_cylindrical_run_has_z_and_then_r():
    result = Deck.from_text(COAX).run()
    z, r = np.ix_(*result.coordinates)
    assert result.field("Phi") == approx(0 * z + np.log(3e-3 / r) / np.log(3), abs=1e-4)


@pytest.mark.parametrize("stride", [0, 1, 3])
@pytest.mark.parametrize("stop", ["", "stop_when = top > 0.45 V;"])
def test_memory_and_files_agree_with_the_command_to_the_bit(stride, stop):
    Path("ramp.vsd").write_text(RAMP.replace("time_step", stop + "time_step"))
    printed = json.loads(vsd("run", "ramp.vsd", "--set", f"stride={stride}", "--json").stdout)
    table = np.genfromtxt("ramp_output/ramp_history.csv", delimiter=",", names=True)
    deck = Deck.load("ramp.vsd", {"stride": stride})
    for result in [deck.run(), deck.run(out="own")]:
        assert np.array_equal(np.transpose(list(result.history.values())), table.tolist())
        for key in ["steps", "met_stop_condition", "outputs", "largest_field", "electrodes"]:
            assert result.summary[key] == printed[key]
        folder = result.summary["output"] or "ramp_output"
        with h5py.File(f"{folder}/ramp_Phi_1.h5") as dump:
            assert np.array_equal(dump["Phi"][:, 0], result.field("Phi"))


def test_a_restart_gives_the_whole_history_and_the_command_can_go_on():
    Path("ramp.vsd").write_text(RAMP)
    deck = Deck.load("ramp.vsd", {"gap": 3.0})
    deck.with_parameters({"steps": 3}).run("out")
    assert as_lists(deck.run("out", restart=True).history) == as_lists(deck.run().history)
    more = vsd("run", "ramp.vsd", "--out=out", "--restart", "--set=gap=3m", "--set=steps=9")
    assert (more.returncode, more.stderr) == (0, "")
    with pytest.raises(ValueError, match="needs `out`"):
        deck.run(restart=True)


def test_a_simulation_has_the_results_of_a_run_that_ends_at_its_step():
    deck = Deck.from_text(RAMP, {"stride": 3})
    simulation = deck.simulate()
    for steps in [0, 1, 2, 1, 6]:
        simulation.advance(steps)
        run = deck.with_parameters({"steps": simulation.step}).run()
        assert as_lists(simulation.history) == as_lists(run.history)
        assert as_lists(simulation.particles("grain")) == as_lists(run.particles("grain"))
        assert simulation.summary["largest_field"] == run.summary["largest_field"]
        assert simulation.is_finished == (simulation.step >= 8)
    with pytest.raises(ValueError, match="forwards"):
        simulation.advance(-1)


def test_arrays_belong_to_the_caller():
    simulation = Deck.from_text(RAMP).simulate()
    simulation.advance()
    phi, times = simulation.field("Phi"), simulation.history["time"]
    simulation.field("Phi")[:] = simulation.history["time"][:] = -1
    simulation.advance(2)
    assert (simulation.field("Phi")[-1], simulation.history["time"][1]) == approx((0.3, 0.1))
    del simulation
    assert (phi[-1], *times) == approx((0.1, 0, 0.1))


@pytest.mark.parametrize(
    "read, listed",
    [
        (lambda it: it.field("phi"), "'Phi'"),
        (lambda it: it.particles("sand"), "'grain'"),
        (lambda it: it.outputs["bottom"], "'top'"),
        (lambda it: it.history["anode"], "'anode.charge'"),
        (lambda it: pickle.loads(pickle.dumps(it.history))["anode"], "'anode.charge'"),
        (lambda it: type(it.outputs)(it.outputs)["bottom"], "'top'"),
        (lambda it: it.particles("grain")["v"], "'vx'"),
        (lambda it: it.plot("phi", "a.png"), "'Phi'.*'grain'"),
    ],
)
def test_an_unknown_name_lists_the_known(read, listed):
    with pytest.raises(KeyError, match=listed):
        read(Deck.from_text(RAMP).run())


def test_every_use_after_a_failed_step_gives_its_diagnostic():
    deck = Deck.from_text(RAMP.replace("rate*t", "1 V * sqrt(1 - t / 0.25 s)"))
    simulation = deck.simulate()
    for job in [deck.run, lambda: deck.run("out"), lambda: simulation.advance(8)]:
        with pytest.raises(RunError, match="t = 0.3 s|t = 300 ms") as failed:
            job()
        assert isinstance(failed.value, DeckError)
    uses = [simulation.advance, lambda: simulation.field("Phi"), lambda: simulation.outputs]
    for use in [*uses, lambda: simulation.history, lambda: simulation.plot("Phi")]:
        with pytest.raises(RunError, match="ended") as caught:
            use()
        assert caught.value.diagnostics == failed.value.diagnostics != []


def test_a_failed_solve_or_write_is_a_run_error():
    solver = (
        "PoissonSolver { solver = cg { max_iterations = 2 }; preconditioner = no_preconditioner }"
    )
    with pytest.raises(RunError, match="did not converge") as caught:
        Deck.from_text(COAX + solver).run()
    assert caught.value.diagnostics and not isinstance(caught.value, DeckError)
    Path("file").touch()
    with pytest.raises(RunError, match="file"):
        Deck.from_text(COAX).run("file/out")


@pytest.mark.parametrize(
    "text, name, options",
    [
        (COAX, "Phi", {"mirror": "r", "stretch": True, "window": "z=0:0.5mm,r=:2mm"}),
        (COAX, "ElectricField", {"component": "r", "line": "r", "log": True}),
        (BOX, "Phi", {"slice": "y=1m", "range": "0:5V"}),
        (RAMP, "grain", {"x": "vx", "y": "x"}),
    ],
    ids=["mirrored", "curve", "slice", "particles"],
)
def test_a_picture_is_that_of_the_dump(text, name, options):
    deck = Deck.from_text(text)
    assert deck.run().plot(name, "own.png", **options) == Path("own.png")
    assert list(Path().iterdir()) == [Path("own.png")]
    dump = f"out/deck_{name}_{deck.run('out').summary['dumps'] - 1}.h5"
    flags = [f"--{key}" if it is True else f"--{key}={it}" for key, it in options.items()]
    assert vsd("plot", dump, "--out=dump.png", *flags).returncode == 0
    assert Path("own.png").read_bytes() == Path("dump.png").read_bytes()


def test_a_picture_refuses_an_idle_option_and_a_foreign_file():
    result = Deck.from_text(COAX).run()
    with pytest.raises(ValueError, match="--x"):
        result.plot("Phi", x="r")
    Path("Phi.png").write_text("mine")
    with pytest.raises(ValueError, match="left alone"):
        result.plot("Phi")


def test_a_result_says_what_to_pickle_instead():
    with pytest.raises(TypeError, match="result.outputs"):
        pickle.dumps(Deck.from_text(COAX).run())
