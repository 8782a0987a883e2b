"""What the ini files of a user's command ask for, as far as the launcher must know."""

import re
from pathlib import Path

from peco_bridge.peers.omnetpp.inet import find_inet
from peco_bridge.readers.simulators.ini_syntax import GENERAL, IniFile, parse


def ini_text_of(command: list[str]) -> str:
    """An ini text that includes each of the command's ini files."""
    named = [word.removeprefix("-f") for word in command if word.endswith(".ini")]
    return "".join(f'include "{name}"\n' for name in named or ["omnetpp.ini"])


def sets_option(ini_text: str, key: str) -> bool:
    """Whether any config has an entry with this key."""
    sections = _parsed(ini_text).sections.values()
    return any(entry.key == key for entries in sections for entry in entries)


def uses_inet(command: list[str], ini_text: str) -> bool:
    """Whether the command, or the config that it runs, names the channel "inet"."""
    ini, line = _parsed(ini_text), " ".join(command)
    wanted = [GENERAL, *re.findall(r"(?:\s-c|cmdenv-config-name\s*=)\s*(\S+)", line)]
    wanted += [entry.value for entry in ini.sections[GENERAL] if entry.key == "cmdenv-config-name"]
    if len(wanted) == 1 and "Qtenv" in line:  # Qtenv will ask for the config
        return find_inet() is not None and _names_inet(ini, list(ini.sections))
    for name in wanted:  # the list grows by the configs that these extend
        wanted += [base for base in ini.bases.get(name, []) if base not in wanted]
    return _names_inet(ini, wanted) or bool(re.search(r"channelType=\S*inet", line, re.I))


def _names_inet(ini: IniFile, configs: list[str]) -> bool:
    return any('"inet"' in e.value.lower() for name in configs for e in ini.sections.get(name, []))


def _parsed(ini_text: str) -> IniFile:
    """It is never refused: only opp_run knows all that an ini file may hold."""
    return parse(ini_text, Path(), is_strict=False)
