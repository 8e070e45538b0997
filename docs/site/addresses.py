"""A check of the finished HTML, which also sees what Sphinx passes on unread, such as an <img>."""

from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class Page(HTMLParser):
    """The anchors of a page, the addresses that it links to, and those that it loads."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors: set[str] = set()
        self.links: set[str] = set()
        self.loads: set[str] = set()
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        for key, value in attrs:
            if value is None:
                continue
            if key == "id" or (tag, key) == ("a", "name"):
                self.anchors.add(value)
            elif (tag, key) == ("a", "href"):
                self.links.add(value)
            elif key in ("href", "src"):
                self.loads.add(value)


def faults(site: Path) -> list[str]:
    """Each address that leads nowhere, and each that a page would load from the web."""
    pages = {path: Page(path) for path in sorted(site.rglob("*.html"))}
    found = []
    for path, page in pages.items():
        name = path.relative_to(site)
        for address in sorted(page.links | page.loads):
            parts = urlsplit(address)
            if parts.scheme or parts.netloc:
                if address in page.loads and parts.scheme != "data":
                    found.append(f"{name}: {address} would be loaded from the web")
                continue
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            anchor = unquote(parts.fragment)
            if not target.is_file():
                found.append(f"{name}: the site has no file {address}")
            elif anchor and target in pages and anchor not in pages[target].anchors:
                found.append(f"{name}: the site has no anchor {address}")
    return found
