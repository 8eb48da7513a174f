"""The distances and spectra of seeds, and the distance of a finite code."""
