"""Noise levels that suit a rate.

Both are rules of thumb, fitted at rates 1/9 and 1/4, where good turbo codes of 1,000 qubits have
their waterfalls near 0.135 and 0.095. A code with ebits has a larger hashing bound, and gets the
same share of it as rate 1/9 does, at most.
"""

from qcsearch.codes.channel import PauliChannel

_LEAST_P = 0.001


def _scaled_bound(rate: float, channel: PauliChannel, factor: float, ebit_rate: float) -> float:
    reference = PauliChannel(0).hashing_bound(max(rate - ebit_rate, 1 / 9) if ebit_rate else rate)
    bound = channel._level_bound(rate, ebit_rate)
    return max(_LEAST_P, round(factor * reference**0.5 * bound, 3))


def waterfall_p(rate: float, channel: PauliChannel, ebit_rate: float = 0.0) -> float:
    """Where the best pairs lose about one word in ten."""
    return _scaled_bound(rate, channel, 2.1, ebit_rate)


def validation_p(rate: float, channel: PauliChannel, ebit_rate: float = 0.0) -> float:
    """Where short blocks tell good seeds from poor ones, and long ones meet their floor."""
    return _scaled_bound(rate, channel, 1.71, ebit_rate)
