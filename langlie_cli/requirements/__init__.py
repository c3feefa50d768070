"""A lab's requirement, and how one is read from the lab's own words."""
