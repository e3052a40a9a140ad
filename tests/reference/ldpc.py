"""TS 38.212's LDPC chain from py3gpp's parts, and a floating-point sum-product decoder."""

import importlib

import numpy as np
import py3gpp
from scipy import sparse

_encoding = importlib.import_module("py3gpp.nrLDPCEncode")
_sizes = importlib.import_module("py3gpp.nrDLSCHInfo")

LIFTING_SETS = _sizes.getZarray()
FILLER = -1


def base_matrix(base_graph, lifting_size):
    """Shifts, with -1 for no edge.

    nrLDPCEncode itself picks the wrong set of shifts for base graph 2 up to Z = 64.
    """
    (index,) = (i for i, sizes in enumerate(LIFTING_SETS) if lifting_size in sizes)
    shifts = _encoding._load_basegraph(index, base_graph).astype(int)
    return np.where(shifts < 0, shifts, shifts % lifting_size)


def rate_match(codewords, coded_bits, modulation):
    return py3gpp.nrRateMatchLDPC(codewords, coded_bits, 0, modulation.upper(), 1)


def encode(message, base_graph, coded_bits, modulation):
    blocks = py3gpp.nrCodeBlockSegmentLDPC(message.astype(int), base_graph)
    z = _sizes.getCBSInfo(len(message), base_graph)["Zc"]
    shifts = base_matrix(base_graph, z)
    codewords = np.column_stack(
        [_encoding._encode_thangaraj(shifts, z, np.maximum(block, 0)) for block in blocks.T]
    ).astype(int)
    codewords[: len(blocks)][blocks == FILLER] = FILLER
    return rate_match(codewords[2 * z :], coded_bits, modulation)


def sum_product(code, soft_bits, iterations=50):
    """Flooding belief propagation, for a code of one block. Each row is a message."""
    z = code.lifting_size
    shifts = base_matrix(code.base_graph, z)
    message_columns = shifts.shape[1] - shifts.shape[0]
    filler = slice(code.message_bits, message_columns * z)
    positions = np.arange(shifts.shape[1] * z)
    positions[filler] = FILLER
    sent = rate_match(positions[2 * z :, None], code.coded_bits, code.modulation)
    columns = max(sent.max() // z + 1, message_columns + 4)
    checks = _encoding._lift_basegraph(shifts[: columns - message_columns, :columns], z).tocoo()

    def adder(targets, count):
        ones = np.ones(len(targets), np.float32)
        return sparse.csr_matrix((ones, (targets, np.arange(len(targets)))), (count, len(targets)))

    def phi(x):
        return -np.log(np.tanh(np.clip(x, 1e-7, 30) / 2))

    by_check, by_bit = adder(checks.row, checks.shape[0]), adder(checks.col, checks.shape[1])
    prior = adder(sent, columns * z) @ -np.asarray(soft_bits, np.float32).T
    prior[filler] = 100
    messages = np.zeros((len(soft_bits), code.message_bits), np.uint8)
    active = np.arange(len(soft_bits))
    beliefs, to_bits = prior, np.zeros((checks.nnz, len(active)), np.float32)
    for _ in range(iterations):
        to_checks = beliefs[checks.col] - to_bits
        sizes, negative = phi(np.abs(to_checks)), to_checks < 0
        odd = ((by_check @ negative).astype(int) % 2).astype(bool)[checks.row] ^ negative
        to_bits = phi((by_check @ sizes)[checks.row] - sizes) * (1 - 2 * odd.astype(np.float32))
        beliefs = prior + by_bit @ to_bits
        messages[active] = beliefs[: code.message_bits].T < 0
        failing = ((checks @ (beliefs < 0)).astype(int) % 2).any(axis=0)
        active, prior = active[failing], prior[:, failing]
        beliefs, to_bits = beliefs[:, failing], to_bits[:, failing]
    return messages
