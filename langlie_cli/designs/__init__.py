"""The rig, and the rules that choose each level. A rule steps a whole batch of tests at once."""
