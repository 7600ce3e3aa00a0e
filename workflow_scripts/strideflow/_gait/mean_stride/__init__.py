"""A window's mean stride, found without any event. The recommended models read it."""
