"""SISO and turbo decoding of quantum convolutional codes: arrays in, arrays out.

The names below are the public interface. The modules that define them may change.
"""

from qcdecoder.block import Block, DecoderError
from qcdecoder.decoders import Decoded, Marginals, TurboDecoder, siso
from qcdecoder.streams import CLIFFORDS

__all__ = ["CLIFFORDS", "Block", "Decoded", "DecoderError", "Marginals", "TurboDecoder", "siso"]
