"""Times the installed Python package on one thread, against numpy, numexpr and `vsd sample`.

usage: python benches/from_python.py [FILE]

FILE holds other formulas to time: on each line a name, a tab, and a formula in Python's syntax.
"""

import itertools
import json
import re
import statistics
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numexpr
import numpy as np
import scipy.special

import vsdeck

POINTS = 1_000_000
NODES = 128
TIME = 0.3

FORMULAS = {
    "polynomial": "(x**2 - y**2)*(2 + z) + x*y",
    "steps": "2 + 7*H(0.3 - (x**2 + y**2 + z**2)) + H(z - 0.9)",
    "slanted step": "1 + 2*H(x + 0.5*y - 0.7*z - t - 0.1017)",
    "rational": "(x*y - z)/(1 + x**2 + y**2 + z**2)",
    "Gaussian": "exp(-8*(x**2 + y**2 + z**2))",
    "standing wave": "cos(5*x)*cos(7*y)*sin(9*z)*sin(20*t)",
    "plane wave": "cos(5*x + 7*y + 9*z - 20*t)",
    "point source": "x/(x**2 + y**2 + (z + 1)**2)**1.5",
    "smooth wall": "tanh(12*(sqrt(x**2 + y**2 + z**2) - 0.7))",
    "moving shell": "exp(-9*(sqrt(x**2 + y**2 + z**2) - 2*t)**2)",
    "rotating mode": "log(2 + x*z + y)*sin(4*atan2(y + z, x - z) - 20*t)",
    "Bessel mode": "J0(7*sqrt(x**2 + y**2))*cos(9*z - 20*t)",
}

PLATES = """
Parameter gap = 1 cm
Grid { lower = [0]; upper = [gap]; cells = [100] }
Dirichlet { surface = other_faces; value = x * 1 kV/m }
Output stress = maximum(norm(ElectricField))
"""


def fastest(work: Callable[[], object], rounds: int = 7, calls: int = 1) -> float:
    """Seconds for one call."""
    return min(timeit.repeat(work, repeat=rounds, number=calls)) / calls


def with_numpy(formula: str, variables: dict[str, Any]) -> Callable[[], Any]:
    names = {**vars(np), "atan2": np.arctan2, "J0": scipy.special.j0, "H": lambda a: a >= 0}
    code = compile(formula, "formula", "eval")
    return lambda: eval(code, names, variables)


def with_numexpr(formula: str, variables: dict[str, Any]) -> Callable[[], Any]:
    """It writes to one array again and again, which is its fastest use."""
    text = re.sub(r"\bH\(", "(0 <= ", formula).replace("atan2", "arctan2")
    out = np.empty(POINTS)
    return lambda: numexpr.evaluate(text, variables, out=out)


def at_points(formula: str) -> tuple[float, float, float | None]:
    """Nanoseconds per point, and the gains over numpy and over numexpr, which lacks J0."""
    x, y, z = np.random.default_rng(1).random((3, POINTS))
    variables = {"x": x, "y": y, "z": z, "t": TIME}
    function = vsdeck.Function(formula)

    def gain(peer: Callable[[], Any]) -> float:
        np.testing.assert_allclose(function(**variables), peer(), rtol=0, atol=1e-10)
        return fastest(peer) / seconds

    seconds = fastest(lambda: function(**variables))
    over_numexpr = None if "J0" in formula else gain(with_numexpr(formula, variables))
    return seconds * 1e9 / POINTS, gain(with_numpy(formula, variables)), over_numexpr


def on_axes(formula: str) -> tuple[float, float]:
    """Nanoseconds per node, and the gain over `vsd sample`. Each call is at a new time."""
    x, y, z = np.ix_(*[np.linspace(0, 1, NODES)] * 3)
    function, times = vsdeck.Function(formula), itertools.cycle(np.linspace(0.1, TIME, 41))
    ours, sampled = [], []
    for _ in range(5):
        ours.append(fastest(lambda: function(x=x, y=y, z=z, t=next(times)), rounds=41))
        sampled.append(sample_seconds(formula))
    return min(ours) * 1e9 / NODES**3, min(sampled) / min(ours)


def sample_seconds(formula: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder, "deck.vsd")
        deck.write_text(
            f"Grid {{ lower = [0, 0, 0]; upper = [1, 1, 1]; cells = {[NODES - 1] * 3} }}\n"
            f"BasicSettings {{ time_step = 0.005 }}\nSpaceTimeFunction f = {formula}"
        )
        options = ["--time", "0.1", "--steps", "40", "--threads", "1", "--json"]
        command = [sys.executable, "-m", "vsdeck", "sample", str(deck), "f", *options]
        return float(json.loads(subprocess.check_output(command))["step_seconds"])


def compare(formulas: dict[str, str]) -> None:
    print(f"{'':16}{'ns/point':>9}{'numpy':>9}{'numexpr':>9}{'ns/node':>9}{'sample':>9}")
    rows = []
    for name, formula in formulas.items():
        rows.append((*at_points(formula), *on_axes(formula)))
        print(f"{name:16}" + "".join(f"{it:9.2f}" if it else " " * 9 for it in rows[-1]))
    means = [statistics.geometric_mean(filter(None, it)) for it in zip(*rows, strict=True)]
    print(f"{'geometric mean':16}" + "".join(f"{mean:9.2f}" for mean in means))


def time_short_calls() -> None:
    wave, deck = vsdeck.Function(FORMULAS["rotating mode"]), vsdeck.Deck.from_text(PLATES)
    few, simulation = np.linspace(0, 1, 100), deck.simulate()
    calls: dict[str, Callable[[], object]] = {
        "a Function of numbers": lambda: wave(x=0.1, y=0.2, z=0.3, t=TIME),
        "a Function at 100 points": lambda: wave(x=few, y=few, z=0.3, t=TIME),
        "advance(1)": lambda: simulation.advance(1),
        "with_parameters().run()": lambda: deck.with_parameters({"gap": 0.02}).run().outputs,
    }
    for name, call in calls.items():
        print(f"{name:26}{fastest(call, calls=200) * 1e6:9.2f} µs")


def main() -> None:
    vsdeck.set_threads(1)
    numexpr.set_num_threads(1)
    lines = Path(sys.argv[1]).read_text().splitlines() if sys.argv[1:] else []
    print("The time, and the gain over each peer, at scattered points and then on broadcast axes.")
    compare(dict(line.split("\t") for line in lines) or FORMULAS)
    time_short_calls()


if __name__ == "__main__":
    main()
