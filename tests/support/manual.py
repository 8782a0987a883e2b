"""The code in the pages of a manual, which is today's or a release's."""

import re

from support.commands import execute, succeeded


def pages_in(root):
    return [root / "README.md", *sorted((root / "docs").rglob("*.md"))]


def is_tutorial(page):
    return page.parent.name == "tutorials"


def blocks(page, language):
    """Slow commands, and those that need OMNeT++, are in `console` blocks and are not run."""
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def follow_tutorial(page, folder, env=None):
    """Save the files that it shows, and run its commands in one shell. Gives what they print."""
    shown = re.findall(r'^```\w+ title="(.+?)"\n(.*?)^```', page.read_text(), re.M | re.S)
    for name, content in shown:
        (folder / name).write_text(content)
    return succeeded(execute(["bash", "-ec", "".join(blocks(page, "sh"))], env, cwd=folder))
