"""Windows reports a lock that is held as EACCES; Wine 8 gives no error number."""

import errno
import msvcrt


def locking(*arguments, real=msvcrt.locking):
    try:
        real(*arguments)
    except OSError as error:
        if error.errno:
            raise
        raise OSError(errno.EACCES, "Permission denied") from None


msvcrt.locking = locking
