"""The models, behind the one interface in `base`."""
