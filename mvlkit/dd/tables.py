"""The unique table and the computed cache: the two hash tables of a store.

The unique table finds a node from its level and its edges. A kernel looks there before it makes a
node, so no node exists twice, and two functions are equal exactly when their edges are equal. This
table must never forget. When a slot is taken, the entry goes in the next free slot (linear
probing). A free slot is 0. An entry has the node's address in the bits of `mask`, and a tag, some
bits of the node's hash, in the other bits. A wrong tag spares most probes a visit to the pool.

The computed cache remembers the results of recent operations. Many paths lead to the same pair of
nodes, and without the cache an operation would take one step for each path. The cache may forget:
a new entry overwrites the old entry in its slot, which costs only time.

The design is that of Brace, Rudell and Bryant (1990). The functions here are for nodes with two
edges, and serve `bdd` and `zdd`. `mdd` has the same tables with longer keys.
"""

import numpy as np

from .jit import Ints, Words, i64, inlined, kernel, prefetch, u64
from .store import Store

NODE_WORDS = 3  # the low edge, the high edge and the level
ABSENT = 0  # in place of the address of a node that the unique table does not have
AHEAD = 16  # a sweep starts loading a node's slot this many nodes early

# The columns of the computed cache.
CACHE_WIDTH = 3
KEY_F, KEY_G, RESULT = range(CACHE_WIDTH)

# Multiplying by a large odd number spreads every bit of a key over the high bits of the product.
SPREAD = 0x9E3779B97F4A7C15
SPREAD_AGAIN = 0xD6E8FEB86659FD93


@inlined
def hash_of(a: int, b: int, c: int) -> np.uint64:
    """Return the hash of three words."""
    mixed = ((u64(a) << u64(32)) | u64(b)) * u64(SPREAD) + u64(c)
    return (mixed ^ (mixed >> u64(32))) * u64(SPREAD_AGAIN)


@inlined
def slot_of(hashed: np.uint64, size: int) -> np.uint64:
    """Scale the high half of a hash to a slot below `size`, which is faster than a division."""
    return ((hashed >> u64(32)) * u64(size)) >> u64(32)


@inlined
def next_slot(slot: np.uint64, size: int) -> np.uint64:
    """Return the slot to probe after this one. The first slot follows the last."""
    return slot + u64(1) if slot + u64(1) < u64(size) else u64(0)


@inlined
def tag_of(hashed: np.uint64, mask: int) -> np.uint64:
    """Return the bits of a hash that an entry of the unique table keeps beside the address."""
    return hashed & u64(0xFFFFFFFF ^ mask)


@inlined
def cache_slot(f: int, g: int, size: int) -> np.uint64:
    """Return the only row of the computed cache that can hold the result for two operands."""
    return slot_of(hash_of(f, g, 0), size)


@inlined
def find(
    pool: Ints, table: Words, mask: int, hashed: np.uint64, level: int, low: int, high: int
) -> int:
    """Return the address of a node whose hash is `hash_of(low, high, level)`, or ABSENT."""
    slot = slot_of(hashed, len(table))
    tag = tag_of(hashed, mask)
    found = ABSENT
    while table[slot]:
        address = u64(table[slot] ^ tag)
        if (
            address <= u64(mask)  # so the tags were equal
            and pool[address - u64(2)] == low
            and pool[address - u64(1)] == high
            and pool[address] == level
        ):
            found = i64(address)
            break
        slot = next_slot(slot, len(table))
    return found


@inlined
def write_node(pool: Ints, used: int, level: int, low: int, high: int) -> int:
    """Write a node after the `used` words of the pool, and return its address."""
    pool[u64(used)] = low
    pool[u64(used + 1)] = high
    pool[u64(used + 2)] = level
    return used + 2


@inlined
def _hash_at(pool: Ints, address: int) -> np.uint64:
    return hash_of(pool[u64(address - 2)], pool[u64(address - 1)], pool[u64(address)])


@inlined
def enter(pool: Ints, table: Words, mask: int, address: int, stop: int) -> int:
    """Enter the nodes from `address` down to `stop` in the unique table. Return the next node."""
    while address >= stop:
        hashed = _hash_at(pool, address)
        slot = slot_of(hashed, len(table))
        while table[slot]:
            slot = next_slot(slot, len(table))
        table[slot] = tag_of(hashed, mask) | u64(address)
        address -= NODE_WORDS
    return address


@kernel
def rehash(store: Store, address: int, stop: int) -> int:
    """Do what `enter` does, for a sweep that fills a new unique table."""
    pool = store.pool
    table = store.table
    while address >= stop:
        coming = address - AHEAD * NODE_WORDS
        if coming >= stop:
            prefetch(table, slot_of(_hash_at(pool, coming), len(table)))
        address = enter(pool, table, store.mask, address, address)
    return address
