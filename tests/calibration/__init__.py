"""Do the intervals, tests and verdicts keep their promise over many simulated cohorts?"""
