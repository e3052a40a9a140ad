"""What GNU Radio prints by itself, which a test of our own messages must pass over."""

import re


def without_first_run_notice(text):
    """GNU Radio 3.10.12 logs a line the first time that it runs in any home."""
    return re.sub(r"vmcircbuf_prefs::get :info: .*\n", "", text)
