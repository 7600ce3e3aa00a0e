"""Give each row its time, and each signal its rate and its gaps."""
