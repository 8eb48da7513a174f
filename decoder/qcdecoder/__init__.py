"""SISO, turbo and list decoding of quantum convolutional codes: arrays in, arrays out.

The names below are the public interface. The modules that define them may change.
"""

from qcdecoder.block import Block, DecoderError
from qcdecoder.convolutional.single_pass import Marginals, siso
from qcdecoder.decoded import Decoded
from qcdecoder.listing.decoder import ListDecoder
from qcdecoder.streams import CLIFFORDS
from qcdecoder.turbo.decoder import TurboDecoder

__all__ = [
    "CLIFFORDS",
    "Block",
    "Decoded",
    "DecoderError",
    "ListDecoder",
    "Marginals",
    "TurboDecoder",
    "siso",
]
