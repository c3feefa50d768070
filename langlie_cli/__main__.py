"""The `langlie` program."""

import gc
import os


def main() -> None:
    # Start-up is most of what `next` and `record` cost. These spare it a pool of BLAS threads that
    # nothing uses, a scan of every installed package, and collections that find no garbage.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    gc.set_threshold(200_000)
    from langlie_cli.cli.app import app

    try:
        # On Windows, arguments would be expanded as file patterns, and notes with them.
        app(prog_name="langlie", windows_expand_args=False)
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
