"""The curves that `--model` offers. A new one is a `Link` in a file here, and a line in `LINKS`."""

from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module

from langlie_cli.fitting.links.link import Link
from langlie_cli.fitting.links.table import Tabulated

__all__ = ["DEFAULT_MODEL", "LINKS", "Link", "tabulated"]


class _Registry(Mapping[str, Link]):
    """Imports a link when it is first used, so that to list or check the names loads no scipy."""

    def __init__(self, paths: dict[str, str]) -> None:
        self._paths = paths

    def __getitem__(self, name: str) -> Link:
        module, attribute = self._paths[name].split(".")
        link: Link = getattr(import_module(f"{__name__}.{module}"), attribute)()
        return link

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)


LINKS: Mapping[str, Link] = _Registry(
    {
        "probit": "symmetric.Probit",
        "logit": "symmetric.Logit",
        "cloglog": "gumbel.CLogLog",
        "loglog": "gumbel.LogLog",
    }
)
DEFAULT_MODEL = "probit"


@cache
def tabulated(name: str) -> Tabulated:
    """The fast form of a link, for work on many tests."""
    return Tabulated(LINKS[name])
