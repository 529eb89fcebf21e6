"""Results by name."""

from typing import NoReturn, TypeVar

Value = TypeVar("Value")


class Named(dict[str, Value]):
    """A dict whose KeyError lists its names. `kind` says what they name."""

    def __init__(self, kind: str) -> None:
        super().__init__()
        self._kind = kind

    def __missing__(self, name: str) -> NoReturn:
        names = f"the names are {', '.join(map(repr, self))}" if self else "there are none"
        raise KeyError(f"there is no {self._kind} named {name!r}; {names}")
