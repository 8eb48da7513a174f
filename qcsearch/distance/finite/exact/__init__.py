"""Lists every light operator that passes a code's checks, by meeting from both ends.

Cuts part the qubits into windows. Each cut has an allowance of errors, which falls from left to
right, and an operator belongs to the first window at whose end it has exceeded the allowance. So
it is a light head before that window, a light tail after it, and anything within it.

- A head must itself pass every check that ends before the window, and a tail those that start
  after it. That prunes the long halves, which are most of them.
- Head and tail agree on every check that misses the window, so they meet in a hash table.
- The other checks then fix the errors within the window, as in Stern's algorithm.

Each match is confirmed on the whole syndrome, so a hash can cost time but cannot lose an operator.
"""
