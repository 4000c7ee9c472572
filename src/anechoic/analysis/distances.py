"""When two lengths count as the same."""

# As a fraction. A receiver that stays on the axis is a little farther from the left and right
# positions than from the centre, and that still counts as one test distance.
DISTANCE_SLACK = 0.05


def near(a: float, b: float, slack: float) -> bool:
    """Whether two numbers differ by at most ``slack``, allowing for rounding."""
    return abs(a - b) <= slack + 1e-9


def same_distance(a_m: float, b_m: float) -> bool:
    """Whether two antenna separations count as one test distance."""
    return near(a_m, b_m, DISTANCE_SLACK * min(a_m, b_m))
