"""Reads and checks what to run."""
