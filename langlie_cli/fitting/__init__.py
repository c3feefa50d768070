"""Maximum likelihood for go/no-go data: arrays in, frozen results out.

Everything works on a batch of tests: data have shape (trials, tests) and results (tests,). Levels
are on "the axis", along which a go becomes more likely. One real test is a batch of one.
"""
