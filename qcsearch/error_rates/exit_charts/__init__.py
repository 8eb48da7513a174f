"""EXIT curves, and the thresholds that they predict."""
