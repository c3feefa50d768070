"""Run a design on an assumed curve: calibrated intervals, comparisons, studies and plans."""
