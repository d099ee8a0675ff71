"""Measure how closely an agent's choices follow subjective expected utility."""
