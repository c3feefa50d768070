"""A lab's requirement: reading it, the risk that a look may spend, and the rule for a verdict."""
