"""From trials to a frozen Report, Comparison or Trend: limits, verdicts and caveats."""
