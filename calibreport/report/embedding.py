"""Puts figures into an HTML page, in as few bytes as they can be shown with."""

import base64
import re
from collections.abc import Mapping


def embed_figures(html: str, svg_files: Mapping[str, bytes]) -> str:
    """The page with its figures. Doing this last lets pandoc run while they are drawn."""

    def embedded(image: re.Match[str]) -> str:
        return (
            f'<img src="data:image/svg+xml;base64,{base64.b64encode(_small(svg_files[image[1]])).decode()}"'
        )

    return re.sub(r'<img src="_support/figures/([\w-]+)\.svg"', embedded, html)


def _small(svg: bytes) -> bytes:
    """Matplotlib's SVG without what only an editor needs, and with each style written once."""
    styles: dict[bytes, int] = {}

    def as_class(style: re.Match[bytes]) -> bytes:
        return b' class="s%d"' % styles.setdefault(style[1], len(styles))

    svg = re.sub(rb'(?s)<!--.*?-->|(?<=<g) id="[^"]*"|(?<=>)\n', b"", svg)
    svg = re.sub(rb'( [xy]="-?\d+\.\d\d)\d+', rb"\1", svg)
    svg = re.sub(rb' style="([^"]*)"', as_class, svg.replace(b" xlink:href=", b" href="))
    sheet = b"".join(b".s%d{%s}" % (number, style) for style, number in styles.items())
    return svg.replace(b"</svg>", b"<style>" + sheet + b"</style></svg>")
