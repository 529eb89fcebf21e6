"""Functions, against numpy."""

import itertools
import pickle
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from common import COAX, RAMP
from pytest import approx

from vsdeck import Deck, DeckError, Function

# No two variables can be swapped in it.
FORMULA = "sin(x + 2*y - 3*t)*exp(-z^2) + x*H(y - 0.4) + 5*t"
LINE = np.linspace(0, 1, 40_000)


def check(function, x=0, y=0, z=0, t=0):
    values = function(x=x, y=y, z=z, t=t)
    x, y, z, t = (np.asarray(it, float) for it in (x, y, z, t))
    exact = np.sin(x + 2 * y - 3 * t) * np.exp(-(z**2)) + x * np.heaviside(y - 0.4, 0.5) + 5 * t
    np.testing.assert_allclose(values, exact, rtol=1e-12, atol=1e-11, strict=True)
    assert type(values) is float if exact.ndim == 0 else values.flags.c_contiguous
    return values


@pytest.fixture
def function():
    return Function(FORMULA)


@pytest.mark.parametrize("number", [1, 0.5, True, np.float32(0.25), np.uint8(3), np.array(0.5)])
def test_numbers_give_a_float(function, number):
    check(function, number, 0.7, t=number)


@pytest.mark.parametrize("varying", list(itertools.product([False, True], repeat=4)))
def test_any_of_the_variables_may_be_an_array(function, varying):
    random = np.random.default_rng(1)
    check(function, *(random.random(20_001 if it else None) for it in varying))


@pytest.mark.parametrize("count", [2, 3, 4])
def test_each_variable_may_have_any_axis(function, count):
    lengths = {2: [70, 71], 3: [16, 17, 18], 4: [7, 8, 9, 10]}[count]
    axes = np.ix_(*(np.linspace(0, 1, length) for length in lengths))
    for names in itertools.permutations("xyzt", count):
        check(
            function,
            **{"x": 0.1, "y": 0.6, "z": 0.3, "t": 0.2} | dict(zip(names, axes, strict=True)),
        )


def test_shapes_broadcast_as_in_numpy(function):
    random = np.random.default_rng(2)
    for _ in range(60):
        shape = random.choice([0, 1, 2, 31, 47], 3, p=[0.04, 0.1, 0.16, 0.35, 0.35])
        arguments = []
        for _ in range(4):
            own = np.where(random.random(3) < 0.35, shape, 1)[random.integers(3) :]
            values = random.random(own[::-1]).T if random.integers(2) else random.random(own)
            is_view = random.integers(5) == 0
            arguments.append(np.broadcast_to(values, shape) if is_view else values)
        check(function, *arguments)


@pytest.mark.parametrize(
    "x",
    [
        *(np.arange(9).astype(dtype) for dtype in ["?", "i1", "u8", "f2", "f4", ">f8", "g"]),
        LINE[::-3],
        LINE.reshape(-1, 4)[:, 1],
        LINE.reshape(200, 200).T,
        np.broadcast_to(0.5, 5000),
        np.rec.fromarrays([LINE > 0, LINE], "?,f8")["f1"],
        np.frombuffer(b"\0" + LINE.tobytes(), offset=1),
        [[0.1, 2], [3, 4]],
        np.ones((1,) * 32),
    ],
)
def test_any_real_dtype_and_any_strides_will_do(function, x):
    check(function, x, t=x)


@pytest.mark.parametrize(
    "shape", [(1, 1100, 1001), (3, 700, 701), (2, 2, 600_001), (300_001, 2, 2)]
)
def test_a_grid_larger_than_one_slab(shape):
    x, y, z = np.ix_(*map(np.arange, shape))
    values = Function(f"(x*{shape[1]} + y)*{shape[2]} + z")(x, y, z)
    assert np.array_equal(values, np.arange(values.size).reshape(shape))


def test_the_kept_kernel_follows_every_change(function):
    x, y = np.ix_(np.linspace(0, 1, 80), np.linspace(0, 1, 90))
    check(function, x, y, t=1)
    check(function, x, y, t=2)
    x[7] = 5
    check(function, x, y, t=2)
    check(function, x, y, z=1, t=2)
    angle = Function("atan2(z, -1 - x - y)")
    assert [angle(x=x, y=y, z=zero)[0, 0] for zero in (0.0, -0.0)] == [np.pi, -np.pi]


def test_a_later_call_never_changes_a_result_or_a_view_of_one():
    function = Function("x + t")
    kept, view = function(x=LINE, t=1), function(x=LINE, t=2)[::2]
    for time in range(3, 7):
        function(x=LINE, t=time)[:] = -1
    del function
    assert np.array_equal(kept, LINE + 1) and np.array_equal(view, LINE[::2] + 2)


@pytest.mark.parametrize("formula, value", [("2 kV", 2000), ("t", 3), ("y", 0), ("1/y", np.inf)])
def test_the_result_has_the_shape_of_arguments_that_it_does_not_use(formula, value):
    x, z = np.ix_(np.ones(70), np.ones(80))
    for arguments in [{"x": x}, {"x": x, "z": z}, {"x": x + z}]:
        expected = np.full(np.broadcast(*arguments.values()).shape, value, float)
        np.testing.assert_array_equal(Function(formula)(**arguments, t=3), expected, strict=True)


def test_what_is_not_finite_passes_through():
    x = np.resize([-1, 0, np.nan, np.inf, 1], 100)
    expected = np.resize([np.nan, -np.inf, np.nan, np.inf, 0], 100)
    function = Function("ln(x) + y")
    np.testing.assert_array_equal([function(x=it) for it in x], expected)
    np.testing.assert_array_equal(function(x=x), expected)
    np.testing.assert_array_equal(function(x=x, y=np.zeros((50, 1)))[9], expected)
    np.testing.assert_array_equal(function(x=x[:, None], y=np.zeros(50))[:, 9], expected)


@pytest.mark.parametrize("names", ["xy", "yx", "xt", "tx"])
def test_a_random_number_depends_only_on_the_point_and_the_time(names):
    noise, axis = Function("rand()"), np.linspace(0, 1, 70)
    on_axes = noise(**dict(zip(names, np.ix_(axis, axis), strict=True)))
    dense = noise(**dict(zip(names, np.meshgrid(axis, axis, indexing="ij"), strict=True)))
    assert np.array_equal(on_axes, dense) and len(np.unique(dense)) == dense.size
    assert noise(**dict(zip(names, axis[[3, 5]], strict=True))) == dense[3, 5]


def test_a_function_of_a_deck_has_its_parameters_and_tables():
    Path("gain.csv").write_text("0,0\n1,10\n")
    table = 'Table gain { filename = "gain.csv" }\nSpaceTimeFunction f = gain(t / 1 s) * drive'
    function = Deck.from_text(RAMP + table, {"rate": 3}).function("f")
    t = np.linspace(0, 1, 5000)
    for same in [function, pickle.loads(pickle.dumps(function))]:
        assert same(t=t) == approx(30 * t**2)
    assert pickle.loads(pickle.dumps(Function("2*x")))(4) == 8
    with pytest.raises(KeyError, match="'drive'"):
        Deck.from_text(RAMP).function("driv")


def test_a_cylindrical_function_takes_z_and_r():
    tilt = Deck.from_text(COAX).function("tilt")
    assert tilt(z=1, r=2, t=3) == tilt(1, 2, 3) == 321
    r, z = np.ix_(np.arange(70.0), np.arange(80.0))
    assert tilt(z=z, r=r) == approx(z + 10 * r)
    with pytest.raises(TypeError, match="takes z, r, t"):
        tilt(x=1)


@pytest.mark.parametrize(
    "arguments, error, words",
    [
        ({"x": np.ones(3), "y": np.ones((2, 4))}, ValueError, r"`x` has \(3,\), `y` has \(2, 4\)"),
        ({"x": np.ones(3, complex)}, TypeError, "complex128"),
        ({"x": 1j}, TypeError, "1j"),
        ({"y": np.array([1, 2], object)}, TypeError, "`y`.*object"),
        ({"x": "2 mm"}, TypeError, "2 mm"),
        ({"x": None}, TypeError, "None"),
        ({"t": np.array([1], "m8[ms]")}, TypeError, "timedelta"),
        ({"x": np.ma.masked_less([1.0, -1.0], 0)}, TypeError, "masked"),
        ({"x": [[np.ma.masked_less([1.0, -1.0], 0)]]}, TypeError, "masked"),
        ({"x": SimpleNamespace(data=SimpleNamespace(units="mm"))}, TypeError, "carries a unit"),
        ({"x": [[1], [2, 3]]}, ValueError, "sequence"),
        ({"x": 10**400}, OverflowError, "too large"),
        ({"r": 1}, TypeError, "takes x, y, z, t"),
        (dict(zip("xyz", np.ix_(*[np.ones(10**6)] * 3), strict=True)), MemoryError, "1000000"),
        (dict(zip("xyzt", np.ix_(*[np.ones(10**6)] * 4), strict=True)), MemoryError, "1000000"),
    ],
)
def test_a_wrong_argument_is_refused(function, arguments, error, words):
    with pytest.raises(error, match=words):
        function(**arguments)


def test_arguments_without_names_come_in_order_unless_that_is_a_slip():
    assert Function("x + 10*y + 100*z + 1000*t")(1, 2, 3, 4) == 4321
    assert Function("t")(1, 2, 3, 4) == 4
    for arguments, named, words in [
        ([1], {}, "f\\(t="),
        ([1] * 5, {}, "many"),
        ([1], {"x": 1}, "twice"),
    ]:
        with pytest.raises(TypeError, match=words):
            Function("sin(t)")(*arguments, **named)


@pytest.mark.parametrize("formula, words", [("1 V + 1 m", "voltage"), ("[x, y]", "one number")])
def test_a_wrong_formula_is_a_deck_error(formula, words):
    with pytest.raises(DeckError, match=words):
        Function(formula)
