"""The makers of the shipped catalogs, and of the figures in the manual."""
