"""When two lengths count as the same."""

DISTANCE_SLACK = 0.05  # a receiver left on the axis is a little farther from left and right


def near(a: float, b: float, slack: float) -> bool:
    return abs(a - b) <= slack + 1e-9


def same_distance(a_m: float, b_m: float) -> bool:
    return near(a_m, b_m, DISTANCE_SLACK * min(a_m, b_m))
