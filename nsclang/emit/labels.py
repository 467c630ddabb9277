"""Moves the labels of a Graphviz picture out of the way of its arrows.

Graphviz leaves room for a label beside its own arrow, but routes other arrows through it, and often its own. A label
that is crossed goes to the nearest free place beside its arrow. If there is none it goes further off, and an orange
line ties it to the arrow. Coordinates are the SVG's: points, with y growing down.
"""

import html
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

Point = tuple[float, float]
Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""

_GROUP = re.compile(r'<g id="[^"]*" class="(node|edge)[^"]*">.*?</g>', re.DOTALL)
_TEXT = re.compile(r'(<text [^>]*? x=")([-0-9.]+)(" y=")([-0-9.]+)("[^>]*>([^<]*)</text>)')
_SHAPE = re.compile(r'<(path|polygon|ellipse) [^>]*?(?:d|points|cx)="([^>]*)/>')
_NUMBER = re.compile(r"-?[0-9.]+")
_FRAME = re.compile(r'<svg width=.*?translate\(([-0-9.]+) ([-0-9.]+)\)">(.*?)<polygon fill="white"[^>]*>', re.DOTALL)

_ASCENT, _DESCENT, _GAP, _CELL, _STRIDE = 8.5, 2.2, 0.8, 16, 2.0
_TIE = "#d9730d"
_DISTANCES = [10 * 1.25**step for step in range(30)]
_WIDTHS = {c: w for w, cs in {2.5: "ijl'", 3.1: " !,./:;[]Ift", 3.7: "()-r", 5.5: "cksvxyzJ"}.items() for c in cs}
_WIDTHS |= {c: w for w, cs in {6.5: "+<=>", 9.2: "mM", 10.4: "W%@", 8.0: "w"}.items() for c in cs}
"""Of Helvetica at 11 points."""


@dataclass
class _Arrow:
    curve: list[Point]
    label: Box
    shift: Point = (0, 0)
    tie: tuple[Point, Point] | None = None


class _Sheet:
    """What has been drawn, by squares. Each thing is a box, and a curve is a row of boxes without area."""

    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], list[Box]] = defaultdict(list)

    def _near(self, box: Box) -> Iterator[list[Box]]:
        spans = (range(int((box[i] - _GAP) // _CELL), int((box[i + 2] + _GAP) // _CELL) + 1) for i in (0, 1))
        return (self._cells[x, y] for x, y in product(*spans))

    def add(self, box: Box) -> None:
        for cell in self._near(box):
            cell.append(box)

    def remove(self, box: Box) -> None:
        for cell in self._near(box):
            cell.remove(box)

    def is_free(self, box: Box) -> bool:
        left, top, right, bottom = box[0] - _GAP, box[1] - _GAP, box[2] + _GAP, box[3] + _GAP
        return not any(
            other[0] < right and other[2] > left and other[1] < bottom and other[3] > top
            for cell in self._near(box)
            for other in cell
        )


def cleared(svg: str) -> str:
    sheet, texts, arrows = _Sheet(), _Sheet(), {}
    for group in _GROUP.finditer(svg):
        curve: list[Point] = []
        for shape, text in _SHAPE.findall(group[0]):
            numbers = list(map(float, _NUMBER.findall(text)))
            points = list(zip(numbers[::2], numbers[1::2], strict=True))
            if shape == "ellipse":
                x, y, radius, _ = numbers
                for turn in (tenths / 10 for tenths in range(16)):
                    across, down = radius * math.cos(turn), radius * math.sin(turn)
                    sheet.add((x - across, y - down, x + across, y + down))
            elif shape == "path" and group[1] == "edge":
                curve += _along(points)
            else:
                sheet.add(_around([(*point, *point) for point in points]))
        for point in curve:
            sheet.add((*point, *point))
        if label := _label(group[0]):
            sheet.add(label)
            texts.add(label)
            if group[1] == "edge":
                arrows[group.start()] = _Arrow(curve, label)

    for arrow in arrows.values():
        sheet.remove(arrow.label)
        texts.remove(arrow.label)
        if not sheet.is_free(arrow.label):
            _move(arrow, sheet, texts)
        sheet.add(arrow.label)
        texts.add(arrow.label)
    if all(arrow.shift == (0, 0) for arrow in arrows.values()):
        return svg
    svg = _GROUP.sub(lambda group: _redrawn(group[0], arrows.get(group.start())), svg)
    return _framed(svg, _around([arrow.label for arrow in arrows.values()]))


def _move(arrow: _Arrow, sheet: _Sheet, texts: _Sheet) -> None:
    """A tie may cross other arrows, but no text."""
    place = next(filter(sheet.is_free, _places(arrow.curve, arrow.label)), None)
    for far, (start, end) in () if place else _far_places(arrow.curve, arrow.label):
        dots = ((*point, *point) for point in _along([start, start, end, end]))
        if sheet.is_free(far) and all(map(texts.is_free, line := list(dots))):
            place, arrow.tie = far, (start, end)
            for dot in line:
                sheet.add(dot)
            break
    if place:
        arrow.shift, arrow.label = (place[0] - arrow.label[0], place[1] - arrow.label[1]), place


def _along(controls: list[Point]) -> Iterator[Point]:
    """Points close together on a chain of Bézier curves."""
    for start in range(0, len(controls) - 3, 3):
        a, b, c, d = piece = [complex(*point) for point in controls[start : start + 4]]
        count = int(sum(abs(p - q) for p, q in pairwise(piece)) / _STRIDE) + 1
        for t in (step / count for step in range(count + 1)):
            point = (1 - t) ** 3 * a + 3 * (1 - t) * t * ((1 - t) * b + t * c) + t**3 * d
            yield point.real, point.imag


def _around(boxes: list[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def _width(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 11
    return _WIDTHS.get(character, 8.0 if character.isupper() else 6.2)


def _label(group: str) -> Box | None:
    boxes = []
    for line in _TEXT.finditer(group):
        x, y, half = float(line[2]), float(line[4]), sum(map(_width, html.unescape(line[6]))) / 2
        boxes.append((x - half, y - _ASCENT, x + half, y + _DESCENT))
    return _around(boxes) if boxes else None


def _places(curve: list[Point], label: Box) -> Iterator[Box]:
    """With a side or a corner at the curve, nearest to where it is now first."""
    width, height = label[2] - label[0], label[3] - label[1]
    offsets = [
        (across * (width / 2 + gap) - width / 2, down * (height / 2 + gap) - height / 2)
        for gap in (1.5, 4)
        for across, down in product((-1, -0.5, 0, 0.5, 1), (-1, 0, 1))
        if down or abs(across) == 1
    ]
    corners = [(x + dx, y + dy) for x, y in _middle(curve, 60) for dx, dy in offsets]
    corners.sort(key=lambda corner: math.dist(corner, label[:2]))
    return ((x, y, x + width, y + height) for x, y in corners)


def _far_places(curve: list[Point], label: Box) -> Iterator[tuple[Box, tuple[Point, Point]]]:
    """Ever further from the curve, each with the line that leads there."""
    width, height = label[2] - label[0], label[3] - label[1]
    for distance, (x, y), across, down in product(_DISTANCES, _middle(curve, 20), (0, -1, 1), (-1, 1, 0)):
        if across or down:
            end = x + across * distance, y + down * distance
            left, top = end[0] + across * (width / 2 + 1) - width / 2, end[1] + down * (height / 2 + 1) - height / 2
            yield (left, top, left + width, top + height), ((x, y), end)


def _middle(curve: list[Point], count: int) -> list[Point]:
    """At most so many of its points, none near an end."""
    middle = curve[len(curve) // 8 : len(curve) - len(curve) // 8]
    return middle[:: 1 + len(middle) // count]


def _redrawn(group: str, arrow: _Arrow | None) -> str:
    dx, dy = arrow.shift if arrow else (0, 0)
    group = _TEXT.sub(lambda t: f"{t[1]}{float(t[2]) + dx:.2f}{t[3]}{float(t[4]) + dy:.2f}{t[5]}", group)
    if arrow and arrow.tie:
        (x, y), (to_x, to_y) = arrow.tie
        tie = (
            f'<circle fill="{_TIE}" cx="{x:.2f}" cy="{y:.2f}" r="1.8"/>\n'
            f'<path class="tie" stroke="{_TIE}" d="M{x:.2f},{y:.2f}L{to_x:.2f},{to_y:.2f}"/>\n'
        )
        return group.replace("</g>", f"{tie}</g>")
    return group


def _framed(svg: str, labels: Box) -> str:
    """Large enough for a label that has moved over the edge."""
    frame = _FRAME.search(svg)
    assert frame
    width, height = map(float, _NUMBER.findall(frame[0])[:2])
    x, y = -float(frame[1]), -float(frame[2])
    x, y, right, bottom = _around([(x, y, x + width, y + height), labels])
    width, height = math.ceil(right - x), math.ceil(bottom - y)
    head = (
        f'<svg width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}" xmlns="http://www.w3.org/2000/svg">\n'
        f'<g id="graph0" class="graph" transform="translate({-x:.2f} {-y:.2f})">{frame[3]}'
        f'<rect fill="white" x="{x:.2f}" y="{y:.2f}" width="{width}" height="{height}"/>'
    )
    return svg[: frame.start()] + head + svg[frame.end() :]
