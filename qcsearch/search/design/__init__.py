"""`design`: the stages that every construction shares, and a package for each."""
