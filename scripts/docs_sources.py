"""MkDocs hooks: the project's files that the manual links to become part of the site."""

import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

_ROOT = Path(__file__).parent.parent
_OUTWARD_LINK = re.compile(r"\]\(\.\./\.\./([^)]+)\)")  # every page lies two folders deep


def _place_of(name: str) -> str:
    """A notebook is for download. Any other file, or a folder's files, are shown on a page."""
    return f"source/{name}" if name.endswith(".ipynb") else f"source/{name}.md"


def _page_of(path: Path) -> str:
    files = sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]
    blocks = (f'```{f.suffix[1:]} title="{f.name}"\n{f.read_text("utf-8")}\n```' for f in files)
    return "\n\n".join([f"# {path.relative_to(_ROOT).as_posix()}", *blocks])


def on_files(files: Files, config: Any) -> Files:
    pages = (page.content_string for page in files.documentation_pages())
    for name in sorted({name for page in pages for name in _OUTWARD_LINK.findall(page)}):
        path, place = _ROOT / name, _place_of(name)
        content = _page_of(path) if place.endswith(".md") else path.read_text("utf-8")
        files.append(File.generated(config, place, content=content))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    folder = posixpath.dirname(page.file.src_uri) or "."
    return _OUTWARD_LINK.sub(
        lambda link: f"]({posixpath.relpath(_place_of(link[1]), folder)})", markdown
    )
