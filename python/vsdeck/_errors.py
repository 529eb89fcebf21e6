"""The exceptions and the warning."""

from collections.abc import Sequence
from typing import Any


class _Diagnosed(Exception):
    def __init__(self, text: str, diagnostics: Sequence[dict[str, Any]] = ()) -> None:
        super().__init__(text)
        self.diagnostics = list(diagnostics)
        """A dict for each error and warning, as `vsd check --json` lists them."""

    def __str__(self) -> str:
        # KeyError would put the text in quotes, on one line.
        return str(self.args[0])


class Error(_Diagnosed):
    """Any error of a deck or a run. Its text is what `vsd` prints, and it has `diagnostics`."""

    __module__ = "vsdeck"


class DeckError(Error, ValueError):
    """A mistake in a deck, in a file that it names, or in a value for a Parameter."""

    __module__ = "vsdeck"


class RunError(Error, RuntimeError):
    """A solve or a write failed, or a simulation cannot be used."""

    __module__ = "vsdeck"


class DeckRunError(DeckError, RunError):
    """A mistake that only a later step shows, such as a formula that has no value by then."""


class UnknownNameError(DeckError, KeyError):
    """The deck has no Parameter or SpaceTimeFunction of this name."""


class DeckWarning(_Diagnosed, UserWarning):
    """One warning about a deck. Its text starts with its code, and it has `diagnostics`."""

    __module__ = "vsdeck"
