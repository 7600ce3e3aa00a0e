"""Stride measures: what each is, when it is withheld, and a recording's value."""
