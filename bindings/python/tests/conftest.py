import signal

import pytest


@pytest.fixture
def ctrl_c():
    """A shell's background job ignores the signal, and Python then sets no handler."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda *_, **__: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)
