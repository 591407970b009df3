"""The bias and coverage of every interval, and the size of every test, in simulated cohorts."""
