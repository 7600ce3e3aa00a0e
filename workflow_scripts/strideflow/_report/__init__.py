"""Figures, tables and the one-page report."""
