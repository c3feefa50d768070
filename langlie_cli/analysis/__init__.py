"""From trials to a frozen Report, Comparison or Trend. Start at `build.py`."""
