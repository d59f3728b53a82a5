"""Draws the figures and writes the report."""
