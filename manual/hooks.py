"""MkDocs' hooks. The pages are written to be read in the repository, and are adapted here."""

import html
import re
from functools import partial
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from pygments.formatters import HtmlFormatter

from manual import ROOT, generated

_LINK = re.compile(r'(?:(?<=\]\()|(?<=src="))(?!\w+:|#)[^)"#\s]+')
_MATH = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.S)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    def put(place: str, **source: Any) -> None:
        if old := files.get_file_from_path(place):
            files.remove(old)
        files.append(File.generated(config, place, **source))

    def moved(folder: Path, link: re.Match[str]) -> str:
        """A link's place in the site, which gets a copy of any file outside docs/."""
        target = (folder / link[0]).resolve()
        if target == ROOT / "README.md":
            return "index.md"
        if target.is_relative_to(ROOT / "docs"):
            return target.relative_to(ROOT / "docs").as_posix()
        place = f"repository/{target.relative_to(ROOT).as_posix()}"
        if target.suffix not in (".png", ".pdf", ".svg"):
            # A browser then shows the file, where it would otherwise download it.
            place += ".txt"
        put(place, content=target.read_bytes())
        return place

    put("code.css", content=HtmlFormatter(style="friendly").get_style_defs(".highlight"))
    gallery, pictures = generated.gallery()
    for place, picture in (pictures | generated.tutorial_pictures()).items():
        put(place, abs_src_path=str(picture))
    added = {"reference.md": generated.reference(), "cli.md": generated.flags()}
    added["gallery.md"] = gallery
    pages = {page.name: page for page in (ROOT / "docs").glob("*.md")}
    for place, page in (pages | {"index.md": ROOT / "README.md"}).items():
        text = _LINK.sub(partial(moved, page.parent), page.read_text(encoding="utf-8"))
        put(place, content=text + added.get(place, ""))
    return files


def on_page_content(content: str, **_: Any) -> str:
    """Equations become MathML, so that the site needs no script and no network."""

    def rendered(match: re.Match[str]) -> str:
        display = "block" if match[1] == "div" else "inline"
        mathml = convert(html.unescape(match[2]), display=display)
        if unknown := re.search(r">(\\[a-zA-Z]+)<", mathml):
            raise ValueError(f"cannot render {unknown[1]} in the equation {match[2]}")
        return mathml

    return _MATH.sub(rendered, content)
