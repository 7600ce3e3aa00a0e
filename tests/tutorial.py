"""Follow a tutorial to the letter."""

import re
import shlex
import shutil
import sys

from support import ROOT, checkout_environment, command_words, run

PAGE, BY_SPEED = ROOT / "docs/tutorial.md", ROOT / "docs/shoe-by-speed.md"


def follow(folder, page=PAGE):
    """Runs its commands and writes its files, in order. Gives all that the commands printed."""
    shutil.copytree(ROOT / "docs/examples", folder / "docs/examples")
    programs = {"python": [sys.executable], "strideflow": command_words()}
    environment, printed = checkout_environment(), ""
    for language, text in re.findall(r"^```(sh|yaml)\n(.*?)^```", page.read_text(), re.M | re.S):
        if language == "yaml":
            (folder / text.splitlines()[0].removeprefix("# ")).write_text(text)
            continue
        for program, *words in (shlex.split(line, comments=True) for line in text.splitlines()):
            printed += run([*programs[program], *words], cwd=folder, env=environment)
    return printed
