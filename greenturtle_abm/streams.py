"""Named random streams, so that one process never disturbs the random numbers of another."""

import hashlib

import numpy as np


def stream(seed: int, *name: str | int) -> np.random.Generator:
    """The generator for this seed and name. The same pair always gives the same numbers."""
    label = "\0".join(map(str, (seed, *name))).encode()
    return np.random.Generator(np.random.SFC64(int.from_bytes(hashlib.blake2b(label, digest_size=16).digest())))
