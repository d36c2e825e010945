"""The manual's Markdown as pages, sections and contents. It knows no Qt."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token

from simcore.resources import manual

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_CONTENTS = "Manual"  # the README's heading over its tables of pages


class Section(NamedTuple):
    """One heading of the manual with the text under it, which is the unit that is searched."""

    heading: str
    anchor: str
    text: str


class ManualPage(NamedTuple):
    """One page of the manual, converted to HTML."""

    path: Path
    html: str
    sections: list[Section]

    @property
    def title(self) -> str:
        return self.sections[0].heading


def all_pages() -> list[Path]:
    return [manual("README.md"), manual("CHANGELOG.md"), *sorted(manual("docs").rglob("*.md"))]


@cache
def page_at(path: Path) -> ManualPage:
    """Read a page. Its headings get the anchors that GitHub gives them, so the same links work in both places."""
    tokens = _MARKDOWN.parse(path.read_text(encoding="utf-8"))
    starts = [place for place, token in enumerate(tokens) if token.type == "heading_open"]
    sections: list[Section] = []
    slugs: list[str] = []
    for start, end in pairwise([*starts, len(tokens)]):
        heading = _plain(tokens[start + 1])
        slug = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        anchor = f"{slug}-{slugs.count(slug)}" if slug in slugs else slug
        slugs.append(slug)
        tokens[start].attrSet("id", anchor)
        sections.append(Section(heading, anchor, " ".join(" ".join(map(_plain, tokens[start + 2 : end])).split())))
    return ManualPage(path, _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}), sections)


def contents() -> dict[str, dict[Path, str]]:
    """Return the title of each page by topic, as the README lists them."""
    listing = manual("README.md").read_text(encoding="utf-8").partition(f"\n## {_CONTENTS}\n")[2]
    topics = re.split(r"^### (.*)$", listing, flags=re.MULTILINE)[1:]
    return {
        topic: {manual(target): title for title, target in re.findall(r"^\| \[(.*?)\]\((.*?)\)", rows, re.MULTILINE)}
        for topic, rows in zip(topics[::2], topics[1::2], strict=True)
    }


def search(words: list[str]) -> list[tuple[ManualPage, Section]]:
    """Return the sections that hold all of some lower-case words, first those with them together or as a heading."""

    def merit(found: tuple[ManualPage, Section]) -> tuple[bool, int, int]:
        heading, text, phrase = found[1].heading.lower(), found[1].text.lower(), " ".join(words)
        return phrase in heading, text.count(phrase), sum(map(text.count, words))

    return sorted(_holding(words), key=merit, reverse=True)


def _holding(words: list[str]) -> Iterator[tuple[ManualPage, Section]]:
    for page in map(page_at, all_pages()):
        for section in page.sections:
            if all(word in f"{section.heading} {section.text}".lower() for word in words):
                yield page, section


def _plain(token: Token) -> str:
    if token.type == "inline":
        return "".join(map(_plain, token.children or ()))
    return " " if token.type == "softbreak" else token.content
