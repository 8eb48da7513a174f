"""The kernel graph, the state diagram, spectra and trellis distances."""
