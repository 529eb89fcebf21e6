"""Electrostatic simulation from typed decks, with results and compiled functions in numpy.

    deck = vsdeck.Deck.load("trap.vsd", {"gap": "2 mm", "V0": 5e3})
    result = deck.run()
    result.outputs["stress"], result.history["anode.charge"], result.field("Phi")

All numbers are in SI. Start from `Deck`, or from `Function` for a formula alone.
"""

from vsdeck._errors import DeckError, DeckWarning, Error, RunError
from vsdeck._native import Deck, Function, Result, Simulation, __version__, set_threads

__all__ = [
    "Deck",
    "DeckError",
    "DeckWarning",
    "Error",
    "Function",
    "Result",
    "RunError",
    "Simulation",
    "__version__",
    "set_threads",
]
