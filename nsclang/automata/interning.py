"""Hash tables that number their keys from 0, in the order in which they are first seen."""

from nsclang.native import Struct, Vector, mix, vector

_TAG_BITS = 31
_TAG_MASK = (1 << _TAG_BITS) - 1


class Slots(Struct):
    """Open addressing. A slot holds part of its key's hash, so that growing, and most misses, never read the keys."""

    def __init__(self) -> None:
        self.slots = vector("int64", [-1] * 16)
        self.spare = vector("int64")
        self.shift = _TAG_BITS - 4
        self.count = 0

    def home(self, code: int) -> int:
        """Where the search for a hash starts. The top bits decide, so slots keep their order as the table grows."""
        return code >> 32 >> self.shift

    def seek(self, code: int, place: int) -> int:
        """The first slot from `place` on that is free or may hold this hash."""
        while True:
            place &= len(self.slots) - 1
            if self.slots[place] < 0 or self.slots[place] >> 32 == code >> 32:
                return place
            place += 1

    def number(self, place: int) -> int:
        """The number in a slot, or -1 if it is free."""
        return -1 if self.slots[place] < 0 else self.slots[place] & _TAG_MASK

    def fill(self, code: int, place: int) -> int:
        number = self.count
        self.slots[place] = code >> 32 << 32 | number
        self.count += 1
        if self.count * 10 > len(self.slots) * 7:
            self.grow()
        return number

    def grow(self) -> None:
        """Double in place, from the top down: an entry's new home is at least as far up as it was, bar a few."""
        size = len(self.slots)
        if self.shift == 0:
            self.slots.overflow(size * 2)
        self.slots.resize(size * 2, -1)
        self.shift -= 1
        for old in range(size - 1, -1, -1):
            entry = self.slots[old]
            if entry >= 0:
                self.slots[old] = -1
                place = self.home(entry)
                while old <= place < size * 2 and self.slots[place] >= 0:
                    place += 1
                if old <= place < size * 2:
                    self.slots[place] = entry
                else:  # It would pass through slots that have yet to move.
                    self.spare.append(entry)
        while len(self.spare):
            entry = self.spare.pop()
            place = self.home(entry)
            while self.slots[place] >= 0:
                place = (place + 1) & (size * 2 - 1)
            self.slots[place] = entry

    def prefetch(self, code: int) -> None:
        self.slots.prefetch(self.home(code))


class Words(Struct):
    """Keys of one word."""

    def __init__(self) -> None:
        self.table = Slots()
        self.keys = vector("int64")

    def intern(self, key: int) -> int:
        code = mix(key)
        place = self.table.home(code)
        while True:
            place = self.table.seek(code, place)
            number = self.table.number(place)
            if number < 0:
                self.keys.append(key)
                return self.table.fill(code, place)
            if self.keys[number] == key:
                return number
            place += 1


class Records(Struct):
    """Keys of a fixed number of words."""

    def __init__(self, width: int) -> None:
        self.table = Slots()
        self.width = width
        self.keys = vector("int64")

    def hash(self, source: Vector, start: int) -> int:
        code = 0
        for word in range(self.width):
            code = mix(code ^ source[start + word])
        return code

    def intern(self, source: Vector, start: int) -> int:
        code = self.hash(source, start)
        place = self.table.home(code)
        while True:
            place = self.table.seek(code, place)
            number = self.table.number(place)
            if number < 0:
                for word in range(self.width):
                    self.keys.append(source[start + word])
                return self.table.fill(code, place)
            word = 0
            while word < self.width and self.keys[number * self.width + word] == source[start + word]:
                word += 1
            if word == self.width:
                return number
            place += 1


class Sequences(Struct):
    """Keys of any length."""

    def __init__(self) -> None:
        self.table = Slots()
        self.items = vector("int64")
        self.start = vector("int64", [0])

    def positions(self, number: int) -> range:
        return range(self.start[number], self.start[number + 1])

    def intern(self, key: Vector) -> int:
        code = len(key)
        for index in range(len(key)):
            code = mix(code ^ key[index])
        place = self.table.home(code)
        while True:
            place = self.table.seek(code, place)
            number = self.table.number(place)
            if number < 0:
                for index in range(len(key)):
                    self.items.append(key[index])
                self.start.append(len(self.items))
                return self.table.fill(code, place)
            first = self.start[number]
            if self.start[number + 1] - first == len(key):
                index = 0
                while index < len(key) and self.items[first + index] == key[index]:
                    index += 1
                if index == len(key):
                    return number
            place += 1
