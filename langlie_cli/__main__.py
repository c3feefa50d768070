"""The `langlie` program."""

import atexit
import gc
import os


def main() -> None:
    # Hunting for cycles at exit would take a fifth of `record`, and every file is closed by then.
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy reads it; --cores does this job
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # no other package sees sessions
    from langlie_cli.cli.app import app

    # On Windows, arguments would be expanded as file patterns, and notes with them.
    app(prog_name="langlie", windows_expand_args=False)


if __name__ == "__main__":
    main()
