"""The decoder of one terminated convolutional code, and the plain loops that check the rest."""
