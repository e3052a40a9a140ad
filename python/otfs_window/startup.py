"""Plain messages from a flowgraph that cannot start."""

import sys
from pathlib import Path
from types import TracebackType

from ._checks import describe_error

__all__ = ["explain_errors"]


def explain_errors(advice: str = "") -> None:
    """From now on, end the program with one line in place of a traceback when it cannot go on.

    The line gives the cause and then `advice`, such as the file or the radio that is needed. This
    covers an uncaught `OSError`, `RuntimeError` or `ValueError`, which is how blocks report a
    missing file, a missing device or a refused setting. Other errors keep their tracebacks, and
    so does one in the handler of a Qt control, after which the program goes on.

    In GRC, call it from a Python Snippet in the section "Init - Before Blocks".
    """
    previous_hook = sys.excepthook

    def hook(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        # PyQt also calls this hook, from inside its event loop.
        ends_the_program = trace is not None and trace.tb_frame.f_back is None
        if ends_the_program and isinstance(error, OSError | RuntimeError | ValueError):
            cause = describe_error(error).rstrip(".")
            print(f"{Path(sys.argv[0]).stem}: {cause}. {advice}".rstrip(), file=sys.stderr)
        else:
            previous_hook(kind, error, trace)

    sys.excepthook = hook
