"""Immutable forms of the dicts and tuples in results, which programs can use as plain ones."""

from typing import Any, ClassVar, NoReturn, Self, TypeVar

K = TypeVar("K")
V = TypeVar("V")


def _refuse(frozen: object, *_: Any, **__: Any) -> NoReturn:
    raise TypeError(f"This {type(frozen).__name__} cannot be changed. Work on a copy.")


class FrozenDict(dict[K, V]):
    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


class WithExtras:
    """Gives a NamedTuple more fields by name, where programs rely on the length of the tuple.

    A subclass lists them in `extras`, and gives each a default. `_replace` sets them.
    """

    extras: ClassVar[tuple[str, ...]]

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"This {type(self).__name__} cannot be changed. Use _replace.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def _replace(self, /, **changes: Any) -> Self:
        extras = {name: changes.pop(name) for name in self.extras if name in changes}
        made: Self = super()._replace(**changes)  # type: ignore[misc]
        vars(made).update(vars(self) | extras)
        return made

    __replace__ = _replace  # for copy.replace

    def __repr__(self) -> str:
        extras = "".join(f", {name}={getattr(self, name)!r}" for name in self.extras)
        return f"{super().__repr__()[:-1]}{extras})"
