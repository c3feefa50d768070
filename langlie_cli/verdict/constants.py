"""Every number that a verdict rests on, other than the lab's own.

docs/methods.md, "The constants of a verdict", lists each one, and a test holds the two together.
The "span" is the distance on the axis from the lowest level tested to the highest.
"""

# Looks, and the risk that each may spend.
DEFAULT_TRIALS = 30  # planned, where a requirement needs a plan and none was given
FEWEST = 8  # trials, before a curve decides anything
UNPLANNED_SHARE = 0.1  # of the risk, as repeated looks would otherwise pass lots by luck
TAIL_SHARE = 0.4  # of the risk: with more, too many borderline lots pass; tuned in simulation

# The judging prior's bounds on σ.
LEAST_SIGMA = 0.01  # spans
LEAST_OF_BOUND = 0.1  # of the upper bound: the lower one is never above this
THINNING_SIGMA = 2  # spans, past which a wider σ is less and less likely
WIDEST_IN_LOG = 0.5  # in log10, a factor of about 3
WIDEST_WITH_NO_ZERO = 10  # spans, where zero is arbitrary, so that the level bounds nothing
BEYOND_STATED = 3  # times a σ that the lab states: with less, lots near it pass too often

# What the trials must show of the curve.
FINDING_RISK = 0.05  # of a one-sided finding: a reversed trend, or a σ above or below some size
BUNCHED = 0.05  # the span as a share of the level: "all within a few percent"

# A median on a log scale, where WIDEST_IN_LOG may be too near the true σ to be safe.
WIDE_IN_LOG = 0.125  # a σ in log10
WIDE_RISK = 0.01  # the posterior chance of a wider one, above which the margin is asked for
WIDE_SHARE = 0.6  # of the risk, at which the limit must then comply; tuned in simulation

# A mean + k·s, by a design's own sums.
FAR_OUT = 2  # multiples of s, from which it is a safety level, as a tail is
LEAP = 2  # levels of a run-down that were skipped in a row, from which its s cannot be trusted
