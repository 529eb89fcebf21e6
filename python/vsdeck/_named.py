"""Results by name."""

from typing import NoReturn, TypeVar

Value = TypeVar("Value")


class Named(dict[str, Value]):
    """A dict whose KeyError lists its names."""

    _kind = "entry"

    def __missing__(self, name: str) -> NoReturn:
        names = f"; the names are {', '.join(map(repr, self))}" if self else ", nor any other"
        raise KeyError(f"there is no {self._kind} named {name!r}{names}")
