"""A random order of 0, ..., size - 1, shuffled (Fisher–Yates) only as far as it is read."""

import numpy as np

from rands_core.jit.compile import inline, kernel
from rands_core.jit.struct import Struct, field
from rands_core.numerics.streams import address, to_uniform


class Deck(Struct):
    size = field(np.int64)
    cards = field(np.int64, "size")
    key = field(np.int64)
    dealt = field(np.int64)


def new_deck(size: int) -> Deck:
    return Deck(size=size, cards=np.arange(size))


@inline
def below(bits: int, end: int) -> int:
    """One of 0, ..., end - 1, all equally likely."""
    return min(int(to_uniform(bits) * end), end - 1)


@inline
def _partner(deck: Deck, place: int) -> int:
    return place + below(address(deck.key, place), deck.size - place)


@kernel
def reshuffle(deck: Deck, key: int) -> None:
    """Begin the order that the stream `key` gives, in a time that follows what was read."""
    for place in range(deck.dealt):
        other = _partner(deck, place)
        deck.cards[place], deck.cards[other] = place, other
    deck.key, deck.dealt = key, 0


@kernel
def card(deck: Deck, place: int) -> int:
    while deck.dealt <= place:
        at, other = deck.dealt, _partner(deck, deck.dealt)
        deck.cards[at], deck.cards[other] = deck.cards[other], deck.cards[at]
        deck.dealt += 1
    return deck.cards[place]
