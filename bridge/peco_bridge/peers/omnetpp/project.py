"""The model's sources, in a checkout or inside the installed package, and copies of them."""

from pathlib import Path
from xml.sax.saxutils import escape

from peco_bridge.errors import InputError, PecoError
from peco_bridge.files import writable_folder

INI_FILE = "simulations/omnetpp.ini"

_ECLIPSE_PROJECT = """\
<?xml version="1.0" encoding="UTF-8"?>
<projectDescription>
  <name>{name}</name>
  <natures>
    <nature>org.omnetpp.main.omnetppnature</nature>
  </natures>
</projectDescription>
"""


def source_files() -> dict[str, bytes]:
    """Each file of a self-contained project, by its path in that project."""
    package = Path(__file__).resolve().parents[2]
    roots = [package / "data", package.parents[1]]
    root = next((r for r in roots if (r / "omnetpp_model").is_dir()), None)
    if root is None:
        cause = "this installation lacks the OMNeT++ model's sources"
        raise PecoError(f"{cause}; reinstall peco-bridge")
    model = root / "omnetpp_model"
    found = [p for name in ("src", "inet_radio", "compat") for p in (model / name).rglob("*")]
    sources = [p for p in found if p.suffix in (".cc", ".h", ".msg", ".ned")]
    paths = [model / "Makefile", model / INI_FILE, *sorted(sources)]
    files = {path.relative_to(model).as_posix(): path.read_bytes() for path in paths}
    return files | {"proto/peco.proto": (root / "proto" / "peco.proto").read_bytes()}


def write_files(files: dict[str, bytes], folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def export_project(folder: Path) -> None:
    """A project that builds with `make`, and whose ini file finds its own library and NED files."""
    if any(writable_folder(folder).iterdir()):
        raise InputError(f"{folder} is not empty; choose another folder")
    files = source_files()
    own_paths = b"[General]\nned-path = ../src\nload-libs = ../out/peco\n"
    files[INI_FILE] = files[INI_FILE].replace(b"[General]\n", own_paths)
    files[".project"] = _ECLIPSE_PROJECT.format(name=escape(folder.resolve().name)).encode()
    files[".nedfolders"] = b"src\n"
    write_files(files, folder)
