"""Loading decks, values for Parameters, mistakes and warnings."""

import copy
import json
import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest
from common import COAX, EPSILON0, RAMP, vsd
from pytest import approx

from vsdeck import Deck, DeckError, DeckWarning, RunError

KINDS = """
Parameter gap = 1 cm
Parameter density = 1 cm^-3
Parameter noise = 1 nV / sqrt(1 Hz)
Parameter angle = 30 deg
Parameter count = 3
Parameter biased = false
Parameter file = "a.csv"
Parameter volts = [1 kV, 2 kV]
Parameter points = [[1 mm, 2 mm]]
"""


@pytest.mark.parametrize(
    "name, given, expected",
    [
        ("gap", "2 mm", 2e-3),
        ("gap", 0.1 + 0.2, 0.30000000000000004),
        ("gap", -3, -3),
        ("gap", 0, 0),
        ("gap", 1e-300, 1e-300),
        ("gap", np.float32(0.5), 0.5),
        ("gap", np.longdouble(0.5), 0.5),
        ("gap", np.array(2), 2),
        ("density", 1e18, 1e18),
        ("noise", 2e-9, 2e-9),
        ("angle", 1.5, 1.5),
        ("count", np.int64(5), 5),
        ("biased", True, True),
        ("biased", np.True_, True),
        ("file", '"b.csv"', "b.csv"),
        ("file", Path("/data/b.csv"), "/data/b.csv"),
        ("volts", [0, 2.5, np.float64(3)], [0, 2.5, 3]),
        ("volts", ("1 kV", "2 mV"), [1e3, 2e-3]),
        ("volts", range(2), [0, 1]),
        ("points", np.eye(2), [[1, 0], [0, 1]]),
    ],
)
def test_text_is_an_expression_and_numbers_are_in_si(name, given, expected):
    assert Deck.from_text(KINDS, {name: given}).parameters[name] == expected


def test_a_number_gets_the_dimension_of_its_parameter():
    with pytest.raises(DeckError, match="length"):
        Deck.from_text(KINDS + "Constant sum = gap + volts[0]", {"gap": 1, "volts": [1]})


class Quantity(float):
    units = "mm"


@pytest.mark.parametrize(
    "given, error, words",
    [
        ({"gap": "0.002"}, DeckError, "pure number"),
        ({"gap": "2 V"}, DeckError, "voltage"),
        ({"gap": [1, 2]}, DeckError, "a list"),
        ({"gap": True}, DeckError, "truth value"),
        ({"gap": float("nan")}, DeckError, "finite"),
        ({"gap": None}, TypeError, "None"),
        ({"gap": 1j}, TypeError, "real numbers"),
        ({"gap": Quantity(2)}, TypeError, "unit"),
        ({"volts": [Quantity(2)]}, TypeError, "unit"),
        ({"file": "data/b.csv"}, DeckError, "pathlib.Path"),
        ({1: 2}, TypeError, "dict"),
        ("gap=2mm", TypeError, "dict"),
        ({"gpa": 1}, KeyError, "'gap', 'density'"),
        ({"gpa": 1}, DeckError, "did you mean `gap`"),
    ],
)
def test_a_wrong_value_is_refused(given, error, words):
    with pytest.raises(error, match=words):
        Deck.from_text(KINDS).with_parameters(given)


def test_a_list_that_holds_itself_is_refused():
    volts = []
    volts.append(volts)
    with pytest.raises(ValueError, match="nested"):
        Deck.from_text(KINDS, {"volts": volts})


def test_new_values_add_to_the_old_and_leave_the_first_deck_alone():
    first = Deck.from_text(RAMP, {"gap": 4, "rate": 2})
    second = first.refined(2).with_parameters({"rate": "3 V/s"})
    assert [(it.parameters["gap"], it.parameters["rate"]) for it in (first, second)] == [
        (4, 2),
        (4, 3),
    ]
    assert len(second.run().coordinates[0]) == 17


@pytest.mark.parametrize(
    "wrong", [RAMP.replace("1 V/s", "1 V") + "Constant a = b", RAMP.replace("rate*t", "1 V*s / t")]
)
def test_an_error_has_the_text_and_the_diagnostics_of_the_command(wrong):
    Path("wrong.vsd").write_text(wrong)
    for job in (Deck.check, Deck.run):
        with pytest.raises(DeckError) as caught:
            job(Deck.load("wrong.vsd"))
        error = pickle.loads(pickle.dumps(caught.value))
        assert not isinstance(error, RunError)
        assert str(error) == vsd("check", "wrong.vsd").stderr.rstrip()
        assert error.diagnostics == json.loads(vsd("check", "--json", "wrong.vsd").stdout)


def test_a_missing_file_is_a_mistake():
    with pytest.raises(DeckError, match="cannot read") as caught:
        Deck.load("gone.vsd")
    assert caught.value.diagnostics == json.loads(vsd("check", "--json", "gone.vsd").stdout)


def test_each_warning_points_at_the_caller_and_can_be_an_error():
    text = RAMP + "Constant PI = 3\nConstant LIGHTSPEED = 1"
    with pytest.warns(DeckWarning) as caught:
        Deck.from_text(text)
    assert [it.filename for it in caught] == [__file__] * 2
    code = caught[0].message.diagnostics[0]["code"]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", rf"warning\[{code}", DeckWarning)
        Deck.from_text(text)
    with pytest.raises(DeckWarning, match="PI"):
        Deck.from_text(text)


@pytest.mark.parametrize("job", [Deck.run, Deck.simulate, Deck.capacitance, lambda it: it.run("a")])
def test_the_warnings_of_a_solve_arrive(job):
    deck = Deck.from_text(COAX + "PoissonSolver { solver = cg { tolerance = 1e-30 } }")
    with pytest.warns(DeckWarning, match="rounding"):
        job(deck)


def test_a_deck_keeps_its_text_and_its_folder(monkeypatch):
    for folder, volts in [("here", 3), ("there", 5)]:
        Path(folder).mkdir()
        Path(folder, "rate.vsd").write_text(f"Parameter rate = {volts} V/s")
    monkeypatch.chdir("here")
    Path("ramp.vsd").write_text(RAMP.replace("Parameter rate = 1 V/s", 'Import "rate.vsd"'))
    deck = Deck.load("ramp.vsd", {"steps": 10})
    pickled = pickle.dumps(deck)
    Path("ramp.vsd").unlink()
    monkeypatch.chdir("../there")
    for same in [deck, pickle.loads(pickled), copy.deepcopy(deck), deck.with_parameters({})]:
        assert same.run().outputs["top"] == approx(3)


TABLE = """
Parameter file = "none.csv"
Table gain { filename = file }
SpaceTimeFunction f = gain(0.5)
Output scaled = f * top
"""


def test_a_file_that_a_value_names_stays_the_same_file(monkeypatch):
    Path("there").mkdir()
    Path("gain.csv").write_text("0,5\n1,5\n")
    Path("there/gain.csv").write_text("0,7\n1,7\n")
    deck = Deck.from_text(RAMP + TABLE, {"file": '"gain.csv"'})
    monkeypatch.chdir("there")
    for same in [deck, copy.copy(deck), deck.with_parameters({"gap": 1})]:
        assert same.run().outputs["scaled"] == approx(4)


def test_a_deck_and_its_copies_all_read_a_changed_file_and_warn():
    Path("gain.csv").write_text("0,5\n1,5\n")
    deck = Deck.from_text(RAMP + TABLE, {"file": Path("gain.csv")})
    pickled = pickle.dumps(deck.function("f"))
    Path("gain.csv").write_text("0,10\n1,10\n")
    reads = [
        lambda: deck.run().outputs["scaled"] / 0.8,
        lambda: copy.copy(deck).function("f")(),
        lambda: pickle.loads(pickled)(),
    ]
    for read in reads:
        with pytest.warns(DeckWarning, match="gain.csv` has changed"):
            assert read() == approx(10)
    renewed = deck.with_parameters({})
    Path("gain.csv").unlink()
    assert renewed.function("f")() == 10


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_deck_from_windows_is_read_as_a_file_and_as_text(encoding):
    Path("ramp.vsd").write_text("# 1 µm" + RAMP, encoding, newline="\r\n")
    text = Path("ramp.vsd").read_bytes().decode()
    for deck in [Deck.load("ramp.vsd"), Deck.from_text(text)]:
        assert deck.with_parameters({"gap": 3}).parameters["gap"] == 3


def test_the_capacitance_of_two_plates():
    names, maxwell = Deck.from_text(RAMP, {"gap": 0.25}).capacitance()
    assert names == ["cathode", "anode"]
    assert maxwell / EPSILON0 == approx(np.array([[4, -4], [-4, 4]]))


def test_an_error_bar_holds_the_true_charge():
    charge = Deck.from_text(COAX).converge()["results"]["core.charge"]
    exact = 2 * np.pi * EPSILON0 * 1e-3 / np.log(3)
    assert abs(charge["extrapolated"] - exact) < charge["error"] < 1e-3 * exact
    with pytest.raises(ValueError, match="levels"):
        Deck.from_text(COAX).converge(levels=2)
