"""Draws ratios as horizontal bars on a logarithmic scale."""

from __future__ import annotations

from math import log10

LEFT, DECADE, ROW, TOP = 220, 130, 26, 40
LEAST, TICKS = 0.1, (0.1, 1, 10, 100, 1000)


def position(ratio: float) -> float:
    return round(LEFT + DECADE * log10(ratio / LEAST), 1)


def bar_chart(ratios: dict[str, float]) -> str:
    """An SVG image. Bars start at 1, so those that point left are the slower ones."""
    width, bottom = position(TICKS[-1]) + 40, TOP + ROW * len(ratios)
    parts = [
        f'<rect width="{width}" height="{bottom + 30}" fill="white"/>',
        f'<text x="{LEFT}" y="22" font-weight="bold">How many times faster tadka is (geometric mean)</text>',
    ]
    for tick in TICKS:
        parts.append(f'<path d="M{position(tick)} {TOP}V{bottom}" stroke="{"#555" if tick == 1 else "#ddd"}"/>')
        parts.append(f'<text x="{position(tick)}" y="{bottom + 18}" text-anchor="middle">{tick}×</text>')
    for row, (label, ratio) in enumerate(ratios.items()):
        top, (start, end) = TOP + ROW * row, sorted([position(1), position(ratio)])
        parts.append(f'<text x="{LEFT - 10}" y="{top + 17}" text-anchor="end">{label}</text>')
        parts.append(f'<rect x="{start}" y="{top + 4}" width="{end - start:.1f}" height="{ROW - 8}" fill="#d9730d"/>')
        parts.append(f'<text x="{end + 6:.1f}" y="{top + 17}">{ratio:.{2 if ratio < 10 else 0}f}×</text>')
    size = f'width="{width}" height="{bottom + 30}" font-family="sans-serif" font-size="13"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, "</svg>", ""])
