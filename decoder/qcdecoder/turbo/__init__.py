"""The turbo decoder: two stages that pass messages through an interleaver."""
