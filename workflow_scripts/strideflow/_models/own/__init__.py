"""A lab's own estimators and torch modules, behind the one model interface."""
