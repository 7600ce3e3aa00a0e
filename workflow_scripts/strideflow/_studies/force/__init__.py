"""Vertical ground reaction force from sound or sensors. After Oliveira et al. 2022."""
