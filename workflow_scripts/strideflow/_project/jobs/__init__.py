"""Each rule's inputs and parameters, as named functions. A job gets only what bears on it."""
