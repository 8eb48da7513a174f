"""The list decoder of short codes.

Checks of short span make a syndrome trellis. The others are hidden from it: those that wrap around
the block, and the dense ones. A backward Viterbi pass gives each state's exact cost to go, by which
all paths up to a cost are listed with no dead end. Those that pass the hidden checks then vote by
logical class. If a list grows long, some hidden checks are folded into the state: each doubles the
trellis, whose pass is vectorized, and halves the list, which is not. `confidence` then weighs
the errors that the list did not reach.
"""
