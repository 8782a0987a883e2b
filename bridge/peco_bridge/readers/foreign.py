"""Formats that are not read, each with a way to convert it."""

from pathlib import Path

from peco_bridge.errors import InputError
from peco_bridge.readers.faults import CONVERT

_SAVE_AS = "save it as .xlsx or CSV, without a password"
_OGR = "convert it: ogr2ogr nodes.geojson FILE"
_PANDAS = "load it with pandas, and save its columns x and y with to_csv"
_BY_FIRST_BYTES = {
    b"\xd0\xcf\x11\xe0": ("an old or encrypted Excel file", _SAVE_AS),
    b"MATLAB ": ("a MATLAB file", "in MATLAB, use writetable(table(x, y), 'nodes.csv')"),
    b"\x93NUMPY": ("a NumPy array", "save it with numpy.savetxt('nodes.txt', xy, header='x y')"),
    b"SQLite format 3": ("a database or GeoPackage", _OGR),
    b"PAR1\x15": ("a Parquet file", _PANDAS),
    b"\x89HDF": ("an HDF5 file", _PANDAS),
    b"\x80\x04\x95": ("a pickle", _PANDAS),
    b"\x80\x05\x95": ("a pickle", _PANDAS),
    b"\x1f\x8b": ("a compressed file", "unpack it with gunzip; from R, use write.csv"),
    b"%PDF": ("a PDF file", CONVERT),
    b"\x89PNG": ("an image", CONVERT),
}
_ARCHIVES = {
    ".ods": ("an OpenDocument spreadsheet", _SAVE_AS),
    ".xlsb": ("a binary workbook", _SAVE_AS),
    ".npz": _BY_FIRST_BYTES[b"\x93NUMPY"],
}
_BY_SUFFIX = {
    ".movements": ("a BonnMotion scenario", "convert it: bm NSFile -f NAME"),
    ".ned": ("a NED file", "pass the ini file that sets the positions"),
    **dict.fromkeys([".json", ".geojson"], ("JSON that starts so", "remove all before its { or [")),
    ".toml": ("a TOML file", f"pass a scenario file as --scenario, or {CONVERT}"),
    **dict.fromkeys([".yaml", ".yml"], ("a YAML file", f"convert it to JSON, or {CONVERT}")),
    **dict.fromkeys([".py", ".m", ".cc", ".cpp", ".r"], ("a program", f"let it {CONVERT}")),
}


def refuse_binary(data: bytes, path: Path) -> None:
    for start, (kind, remedy) in _BY_FIRST_BYTES.items():
        # A title above a table may start with the same word as a MATLAB file.
        if data.startswith(start) and (start != b"MATLAB " or b"MAT-file" in data[:24]):
            raise InputError(f"{kind} is not read; {remedy}")
    if data.startswith(b"PK\x03\x04"):
        other = ("an archive, which is not text or a whole workbook,", f"unpack it, or {CONVERT}")
        kind, remedy = _ARCHIVES.get(path.suffix.lower(), other)
        raise InputError(f"{kind} is not read; {remedy}")


def refuse_by_name(path: Path) -> None:
    """For text that no reader has taken."""
    if path.suffix.lower() in _BY_SUFFIX:
        kind, remedy = _BY_SUFFIX[path.suffix.lower()]
        raise InputError(f"{kind} is not read; {remedy}")
