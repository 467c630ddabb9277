"""The few shapes that diagrams and heat maps are made of."""

import math
import re
import unicodedata
from html import escape

INK, GREY, BLUE, GREEN, RED = "#1c1f24", "#5c6470", "#0b57b5", "#1b6e35", "#b3261e"

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def width_of(text: str, size: int = 12) -> float:
    """In a monospaced font."""
    return 0.61 * size * sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


class Canvas:
    def __init__(self) -> None:
        self._shapes: list[str] = []

    def document(self, width: float, height: float, title: str) -> str:
        width, height = math.ceil(width), math.ceil(height)
        head = (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="Menlo, Consolas, DejaVu Sans Mono, monospace">\n'
            f'<title>{_literal(title)}</title>\n<rect width="100%" height="100%" fill="#ffffff"/>'
        )
        return "\n".join([head, *self._shapes, "</svg>\n"])

    def text(
        self, x: float, y: float, text: str, fill: str = INK, anchor: str = "start", size: int = 12, bold: bool = False
    ) -> None:
        looks = f'fill="{fill}" font-size="{size}" text-anchor="{anchor}"' + ' font-weight="bold"' * bold
        self._shapes.append(f'<text x="{x:.1f}" y="{y:.1f}" {looks}>{_literal(text)}</text>')

    def box(self, x: float, y: float, width: float, height: float, fill: str, tooltip: str = "") -> None:
        shape = f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{fill}"'
        self._shapes.append(f"{shape}><title>{_literal(tooltip)}</title></rect>" if tooltip else f"{shape}/>")

    def line(self, x1: float, y1: float, x2: float, y2: float, stroke: str, dashed: bool = False) -> None:
        looks = f'stroke="{stroke}" stroke-width="1.3"' + ' stroke-dasharray="3 3"' * dashed
        self._shapes.append(f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" {looks}/>')

    def arrow(self, x1: float, y1: float, x2: float, y2: float, stroke: str, dashed: bool = False) -> None:
        self.line(x1, y1, x2, y2, stroke, dashed)
        turn = f"translate({x2:.1f} {y2:.1f}) rotate({math.degrees(math.atan2(y2 - y1, x2 - x1)):.1f})"
        self._shapes.append(f'<path d="M0 0L-9 -3.5L-9 3.5Z" fill="{stroke}" transform="{turn}"/>')

    def dot(self, x: float, y: float, colour: str, hollow: bool = False) -> None:
        looks = f'fill="{"#ffffff" if hollow else colour}" stroke="{colour}" stroke-width="1.5"'
        self._shapes.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.5" {looks}/>')

    def cross(self, x: float, y: float, stroke: str) -> None:
        self.line(x - 4, y - 4, x + 4, y + 4, stroke)
        self.line(x - 4, y + 4, x + 4, y - 4, stroke)


def _literal(text: str) -> str:
    return escape(_NOT_XML.sub("\N{REPLACEMENT CHARACTER}", text))
