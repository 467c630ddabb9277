"""States grouped by label, at a cost that does not depend on how many labels there are."""

from nsclang.native import Struct, vector


class Buckets(Struct):
    """A label's bucket is a chain: from `newest[label]` through `earlier` to -1, with a state at each link."""

    def __init__(self, labels: int) -> None:
        self.newest = vector("int64", [-1] * labels)
        self.earlier = vector("int32")
        self.states = vector("int32")
        self.labels = vector("int32")
        """Those whose bucket is not empty."""

    def add(self, label: int, state: int) -> None:
        if self.newest[label] < 0:
            self.labels.append(label)
        self.earlier.append(self.newest[label])
        self.newest[label] = len(self.states)
        self.states.append(state)

    def clear(self) -> None:
        while len(self.labels):
            self.newest[self.labels.pop()] = -1
        self.states.resize(0, 0)
        self.earlier.resize(0, 0)
