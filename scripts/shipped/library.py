"""Grows the library of seeds that `design --rate` draws on.

Each run searches at several rates from the library as it stands, and adds the seeds that it used.
The argument is the seconds for each rate. With `lean` after it, gates are scarce.
"""

import sys

from qcsearch.codes.channel import PauliChannel
from qcsearch.search.design.mixtures import library
from qcsearch.search.design.mixtures.share_search import ShareSearch
from qcsearch.search.design.mixtures.sizing import goal_for, within
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import Deadline

RATES = (0.05, 1 / 9, 0.18, 1 / 4, 1 / 3, 0.42, 1 / 2, 0.62, 0.75, 0.8)
LENGTH = 20_000


def grow(rate: float, seconds: float, *, lean: bool) -> None:
    goal = goal_for(rate, LENGTH)
    if lean:
        # Near the fewest gates at which a low floor can be had.
        goal = within(goal, round((1.1 + 3.7 * rate) * LENGTH), checked=False)
    search = ShareSearch(goal, PauliChannel(0), rng_seed=library.PATH.stat().st_size)
    known = [{profile.seed for profile in side.profiles} for side in search.sides]
    with open_pool(1) as pool:
        for _ in search.run(pool, None, Deadline.after(seconds)):
            pass
    fresh = [
        [p.seed for p in side.profiles if p.seed not in seeds and prices.gain(p) > -0.01]
        for side, prices, seeds in zip(search.sides, search.solution.prices, known, strict=True)
    ]
    library.extend(*fresh)
    share = search.threshold / PauliChannel(0).hashing_bound(rate)
    print(f"rate {rate:.3f}: {share:.3f} of the hashing bound, {sum(map(len, fresh))} new seeds")


if __name__ == "__main__":
    for each in RATES:
        grow(each, float(sys.argv[1]), lean="lean" in sys.argv)
