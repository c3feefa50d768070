"""Maximum likelihood for go/no-go data: arrays in, frozen results out.

Everything works on a batch of tests, held as arrays with one row per trial and one column per
test, on an axis along which a go becomes more likely. One real test is a batch of one.
"""
