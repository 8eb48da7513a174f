"""Stabilizer generators, and the encoder that they allow."""
