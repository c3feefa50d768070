"""The numbers of a report: the fit, the limits by each method, and those that are quoted."""
