"""What the ini files of a user's command ask for, as far as the launcher must know."""

import os
import re
from pathlib import Path

from peco_bridge.peers.omnetpp.inet import find_inet


def ini_text_of(command: list[str]) -> str:
    """The command's ini files and those that they include, joined."""
    named = [Path(word.removeprefix("-f")) for word in command if word.endswith(".ini")]
    waiting = named or [Path("omnetpp.ini")]
    texts: dict[Path, str] = {}
    while waiting:
        path = waiting.pop().resolve()
        if path not in texts and path.is_file() and os.access(path, os.R_OK):
            texts[path] = text = os.fsdecode(path.read_bytes())
            included = re.findall(r"^include\s+([^#\r\n]+)", text, re.MULTILINE)
            waiting += [path.parent / name.strip() for name in included]
    return "\n[General]\n".join(texts.values())


def uses_inet(command: list[str], ini_text: str) -> bool:
    """Whether the command, or the config that it runs, names the channel "inet"."""
    sections = {"General": ""}
    parts = re.split(r"^\s*\[\s*(?:Config\s+)?([^\]]+?)\s*\]", f"[General]\n{ini_text}", flags=re.M)
    for name, text in zip(parts[1::2], parts[2::2], strict=True):
        sections[name] = sections.get(name, "") + re.sub("#.*", "", text)
    line = " ".join(command)
    wanted = ["General", *re.findall(r"\s-c\s*(\S+)", line)]
    wanted += re.findall(r"cmdenv-config-name\s*=\s*(\S+)", line + " " + sections["General"])
    if len(wanted) == 1 and "Qtenv" in line:  # Qtenv will ask for the config
        return find_inet() is not None and '"inet"' in ini_text.lower()
    for name in wanted:  # the list grows by the configs that these extend
        for bases in re.findall(r"^\s*extends\s*=(.*)", sections.get(name, ""), re.M):
            wanted += [base for base in re.findall(r"[^\s,]+", bases) if base not in wanted]
    chosen = "".join(sections.get(name, "") for name in wanted)
    return '"inet"' in chosen.lower() or bool(re.search(r"channelType=\S*inet", line, re.I))
