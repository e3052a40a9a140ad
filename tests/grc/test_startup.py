import sys

import pytest
from gnuradio.otfs_window import startup


@pytest.fixture
def passed_on(monkeypatch):
    """The errors that reach the hook which was there before."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: errors.append(error))
    monkeypatch.setattr(sys, "argv", ["folder/graph.py"])
    startup.explain_errors("Plug it in.")
    return errors


def raise_to_the_hook(error, outermost=True):
    def fail():
        try:
            raise error
        except Exception:
            yield sys.exc_info()

    # A suspended generator's frame has no caller, like that of a program's main module.
    suspended = fail()
    try:
        raise error.with_traceback(None)
    except Exception:
        nested = sys.exc_info()
    sys.excepthook(*next(suspended) if outermost else nested)


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (
            RuntimeError("No devices found for\n  this address."),
            "No devices found for this address",
        ),
        (FileNotFoundError(2, "No such file", "a.cf32"), "a.cf32: No such file"),
    ],
)
def test_a_missing_thing_takes_one_line(passed_on, capsys, error, cause):
    raise_to_the_hook(error)
    assert capsys.readouterr().err == f"graph: {cause}. Plug it in.\n"
    assert passed_on == []


def test_a_mistake_in_the_code_and_an_error_in_a_control_keep_their_tracebacks(passed_on, capsys):
    mistake, refusal = NameError("x"), ValueError("too high")
    raise_to_the_hook(mistake)
    raise_to_the_hook(refusal, outermost=False)
    assert passed_on == [mistake, refusal]
    assert capsys.readouterr().err == ""
