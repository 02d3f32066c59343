import numba
import numpy as np

from rands_core.numerics.exponentials import BLOCK, store_exponentials
from rands_core.numerics.streams import address


@numba.njit
def draw(key, blocks):
    variates, words = np.empty(blocks * 2 * BLOCK), np.empty(blocks * BLOCK, np.int64)
    for block in range(blocks):
        store_exponentials(variates, 2 * BLOCK * block, key, block, (1.0, 0.25))
    for position in range(len(words)):
        words[position] = address(key, position)
    return variates, words


def test_they_are_logarithms_of_the_streams_uniforms():
    variates, words = draw(-12345, 20_000)
    uniforms = (words.view(np.uint32) >> 1 | 1) / 2**31
    means = np.tile(np.repeat([1.0, 0.25], BLOCK), 20_000)
    np.testing.assert_allclose(variates / means, -np.log(uniforms), rtol=2e-7, atol=2e-7)
    assert variates.min() >= 0
