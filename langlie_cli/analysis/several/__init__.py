"""Several tests together: compared, pooled, or followed over time."""
