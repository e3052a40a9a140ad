"""A radio that starts slowly swallows the first periods of each burst."""

import pytest
from link.air import VEHICULAR, bursts, payloads, receive, through


@pytest.mark.parametrize(("repeats", "periods_cut"), [(4, 2), (8, 5), (16, 6), (16, 12)])
def test_the_rest_of_the_chirp_is_enough(repeats, periods_cut):
    link, sent = VEHICULAR.replace(preamble_repeats=repeats), payloads(30, 100)
    samples = bursts(link, sent, lead=0, gap=2037).reshape(len(sent), -1)
    samples[:, : 128 * periods_cut] = 0
    assert receive(link, through(link, samples.ravel(), 30))[0] == sent
