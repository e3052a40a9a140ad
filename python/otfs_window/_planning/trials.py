"""Short simulations of the packet link, which choose among numerologies and modes."""

import warnings
from dataclasses import dataclass

from .._native import LinkConfig, mcs_for_snr
from ..simulation.packets import PacketScenario
from .demands import Demands
from .numerologies import full_burst, offered_bps

TRIAL_BURSTS = 20
#: Of those. Where no frame covers the channel, about one preamble in eight is missed in any mode.
TOLERATED_LOSSES, TOLERATED_OVERSPREAD_LOSSES = 1, 5
_HOPELESS_LOSSES = 3  # in a row, from the first burst


@dataclass(frozen=True)
class Trial:
    link: LinkConfig
    lost_bursts: int

    @property
    def goodput_bps(self) -> float:
        return offered_bps(self.link) * (1 - self.lost_bursts / TRIAL_BURSTS)


def _try(demands: Demands, link: LinkConfig, tolerated_losses: int, seed: int) -> Trial | None:
    """Each burst meets a fresh draw of the channel. None as soon as the link has failed."""
    packets, size_bytes = full_burst(link)
    with warnings.catch_warnings():
        warnings.simplefilter(
            "ignore"
        )  # the plan itself tells whether its frame covers the channel
        simulators = [
            PacketScenario(
                link=link,
                packet_bytes=size_bytes,
                channel=demands.trial_channel(link.max_burst_s),
                impairments=demands.trial_offsets(sign),
            )._simulator()
            for sign in (1, -1)
        ]
    bursts = lost = 0
    while bursts < TRIAL_BURSTS and lost <= tolerated_losses:
        tally = simulators[bursts % 2].run(demands.snr_db, seed, bursts * packets, packets)
        bursts, lost = bursts + 1, lost + (tally["packet_errors"] > 0)
        if lost == bursts == _HOPELESS_LOSSES:
            return None
    return Trial(link, lost) if lost <= tolerated_losses else None


def best_trial(
    demands: Demands, links: list[LinkConfig], tolerated_losses: int, seed: int
) -> Trial | None:
    """The fastest link and mode that lose no more bursts than tolerated.

    Each link steps down the ladder, from its own mode if it has one, for as long as it could win.
    """
    best = None
    for link in links:
        fastest = mcs_for_snr(demands.snr_db)
        for mcs in range(fastest if link.mcs is None else min(link.mcs, fastest), -1, -1):
            try:
                candidate = link.replace(mcs=mcs)
            except ValueError:  # the burst is too short for this mode, and so for slower ones
                break
            if best and offered_bps(candidate) <= best.goodput_bps:
                break
            if trial := _try(demands, candidate, tolerated_losses, seed):
                best = trial if not best or trial.goodput_bps > best.goodput_bps else best
                break
    return best
