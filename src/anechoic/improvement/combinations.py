"""The combinations of some options, one at a time and in order of cost."""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

Choice = tuple[int, ...]  # the indices of its options, ascending


@dataclass(frozen=True)
class Combinations:
    """Each option's cost and group. A choice holds at most one option of a group."""

    costs: Sequence[float]
    groups: Sequence[str | None]

    @property
    def count(self) -> int:
        """How many choices there are, with the empty one."""
        sizes = Counter(self.groups)
        return 2 ** sizes.pop(None, 0) * math.prod(size + 1 for size in sizes.values())

    def cost(self, choice: Choice) -> float:
        """The total, rounded so that 0.1 and 0.2 cost the same as 0.3."""
        return round(math.fsum(self.costs[index] for index in choice), 6)

    def rank(self, choice: Choice) -> tuple[float, int]:
        """What choices are ordered by: the cost, and then the number of options."""
        return self.cost(choice), len(choice)

    def exclude_each_other(self, one: int, other: int) -> bool:
        return self.groups[one] is not None and self.groups[one] == self.groups[other]

    def by_rank(self) -> Iterator[Choice]:
        """Every choice once, the cheapest first. Memory grows only with the number taken.

        With the options sorted by cost, a choice has two successors, neither of them cheaper: one
        adds the next option, and the other takes the next in place of its dearest.
        """
        by_cost = sorted(range(len(self.costs)), key=self.costs.__getitem__)
        heap: list[tuple[tuple[float, int], Choice, Choice, int]] = []

        def push(kept: Choice, start: int) -> None:
            for position in range(start, len(by_cost)):
                added = by_cost[position]
                if not any(self.exclude_each_other(added, each) for each in kept):
                    choice = tuple(sorted((*kept, added)))
                    heapq.heappush(heap, (self.rank(choice), choice, kept, position))
                    return

        yield ()
        push((), 0)
        while heap:
            _, choice, kept, position = heapq.heappop(heap)
            yield choice
            push(choice, position + 1)
            push(kept, position + 1)
