"""Turns trials into ratios, intervals and verdicts."""
