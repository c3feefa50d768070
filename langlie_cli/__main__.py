"""The `langlie` program. Start-up is most of what `next` and `record` cost, so it is trimmed."""

import gc
import os
import sys
from importlib import import_module
from types import ModuleType

from langlie_cli.cli.shortcut import shortcut


class _NoPlugins(ModuleType):
    """Stands in for pydantic's plugin loader, whose imports take 6% of a start even when it is
    switched off. If pydantic ever wants more of it than the list of plugins, it gets the real one.
    """

    def get_plugins(self) -> tuple[()]:
        return ()

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here would use its threads
    sys.modules.setdefault("pydantic.plugin._loader", _NoPlugins("pydantic.plugin._loader"))
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    try:
        if command := shortcut(sys.argv[1:]):
            command()
        else:
            from langlie_cli.cli.app import app

            # On Windows, arguments would be expanded as file patterns, and notes with them.
            app(prog_name="langlie", windows_expand_args=False)
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
