"""The decoder on others' shots: files of syndromes, and sinter."""
