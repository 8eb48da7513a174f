"""The SISO algorithm for a vector of shots at once, which the other decoders run on."""
