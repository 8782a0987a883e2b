"""The earlier releases: their files, from git's history, and the documents that they wrote."""

import subprocess

from support import ROOT

# Commits, since a clone need not have tags. Release 0.3 calls itself 0.2.0.
RELEASES = {"0.1": "d092897", "0.2": "a3cc85f", "0.3": "b1fedb8"}
LATEST = "0.3"


def is_in_history(version):
    """A shallow clone, or a copy without git, lacks the earlier releases."""
    command = ["git", "cat-file", "-e", RELEASES[version]]
    return subprocess.run(command, cwd=ROOT, capture_output=True).returncode == 0


def unpack(version, folder):
    parts = ["README.md", "bridge", "docs", "examples", "omnetpp_model", "proto"]
    archive = subprocess.check_output(["git", "archive", RELEASES[version], *parts], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


def holds_all_of(new, old):
    """Whether the new has all that the old has, and perhaps further keys."""
    if isinstance(old, dict):
        return all(holds_all_of(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds_all_of, new, old))
    return new == old
