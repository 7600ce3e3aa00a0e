"""How sensors were worn, set against the rest of the cohort or the training runs."""
