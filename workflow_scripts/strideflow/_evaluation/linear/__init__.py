"""Linear models of one outcome over a lab's design, with the runner as the unit."""

#: The runners that a test needs in each condition. The plan reads this too, and so imports no model.
FEWEST_RUNNERS = 3
