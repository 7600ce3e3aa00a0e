"""Gait events, stride cycles and the measures that follow from them."""
