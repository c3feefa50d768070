"""The `langlie` program."""

import atexit
import gc
import os


def main() -> None:
    # Hunting for cycles would take a quarter of `record`: often while modules load, which leaves
    # no garbage, and again at exit, when every file is closed.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy reads it; --cores does this job
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # no other package sees sessions
    from langlie_cli.cli.app import app

    # On Windows, arguments would be expanded as file patterns, and notes with them.
    app(prog_name="langlie", windows_expand_args=False)


if __name__ == "__main__":
    main()
