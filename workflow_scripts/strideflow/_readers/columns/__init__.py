"""Decide which columns and rows hold which signal, and in what unit."""
