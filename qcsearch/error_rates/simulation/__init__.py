"""Monte Carlo: numbered shots, sampled and decoded."""
