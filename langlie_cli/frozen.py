"""An immutable form of the dicts in results, which programs can use as a plain one."""

from typing import Any, NoReturn, TypeVar

K = TypeVar("K")
V = TypeVar("V")


def _refuse(frozen: object, *_: Any, **__: Any) -> NoReturn:
    raise TypeError(f"This {type(frozen).__name__} cannot be changed. Work on a copy.")


class FrozenDict(dict[K, V]):
    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)
