"""Sionna's PUSCH transmitter and receiver, as a child process of nr_link.py.

It runs in a Python environment of its own, since PyTorch needs a newer NumPy than GNU Radio can
load. Each line of standard input is a request in JSON, which names an .npz file of arrays. The
answer replaces that file, and an empty line on standard output says that it is there.
"""

import functools
import json
import sys
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from sionna.phy import nr, ofdm

Arrays = dict[str, NDArray[Any]]
_SLOTS_AT_ONCE = 32


def _config(layout: dict[str, Any], table: int = 1, mcs: int = 0) -> Any:
    config = nr.PUSCHConfig()
    config.carrier.subcarrier_spacing = layout["spacing_khz"]
    config.carrier.n_size_grid = layout["resource_blocks"]
    if layout["extended_prefix"]:
        config.carrier.cyclic_prefix = "extended"
    config.symbol_allocation = [0, config.carrier.num_symbols_per_slot]
    config.mapping_type = layout["mapping_type"]
    config.dmrs.config_type = layout["dmrs_type"]
    config.dmrs.additional_position = layout["dmrs_symbols"] - 1
    config.dmrs.num_cdm_groups_without_data = 1
    config.tb.mcs_table, config.tb.mcs_index = table, mcs
    return config


@functools.lru_cache(maxsize=1)
def _transmitter(settings: str) -> Any:
    return nr.PUSCHTransmitter(_config(**json.loads(settings)), return_bits=False)


def pilots(settings: dict[str, Any], _: Arrays) -> Arrays:
    """mask[symbol, subcarrier] is true at the DM-RS."""
    return {"mask": np.asarray(_config(**settings).dmrs_mask).T}


def block(settings: dict[str, Any], _: Arrays) -> Arrays:
    """The bits of a transport block."""
    return {"bits": np.asarray(int(_config(**settings).tb_size))}


def transmit(settings: dict[str, Any], given: Arrays) -> Arrays:
    """From bits[slot, bit] to grids[slot, symbol, subcarrier]."""
    bits = torch.as_tensor(given["bits"], dtype=torch.float32)[:, None]
    return {"grids": _transmitter(json.dumps(settings))(bits)[:, 0, 0].numpy()}


def receive(settings: dict[str, Any], given: Arrays) -> Arrays:
    """The reverse, given the noise variance and the channel's covariances."""
    transmitter = _transmitter(json.dumps(settings))
    covariances = [torch.as_tensor(given[k], dtype=torch.complex64) for k in ("time", "frequency")]
    # PUSCHLMMSEChannelEstimator first averages neighbouring pilots to part layers. With one layer
    # that gains nothing, and it blurs a channel with long echoes.
    estimator = ofdm.LMMSEChannelEstimator(transmitter.resource_grid, *covariances)
    receiver = nr.PUSCHReceiver(transmitter, channel_estimator=estimator)
    grids = torch.as_tensor(given["grids"], dtype=torch.complex64)[:, None, None]
    noise = torch.tensor(float(given["noise_variance"]))
    bits = torch.cat([receiver(some, noise) for some in grids.split(_SLOTS_AT_ONCE)])
    return {"bits": bits[:, 0].numpy().astype(np.uint8)}


_JOBS = {job.__name__: job for job in (pilots, block, transmit, receive)}


def main() -> None:
    torch.set_num_threads(1)
    answers, sys.stdout = sys.stdout, sys.stderr
    for line in sys.stdin:
        request = json.loads(line)
        with np.load(request["path"]) as given, torch.no_grad():
            answer: dict[str, Any] = _JOBS[request["job"]](request["settings"], dict(given))
        np.savez(request["path"], **answer)
        print(file=answers, flush=True)


if __name__ == "__main__":
    main()
