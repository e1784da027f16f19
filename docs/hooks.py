"""Makes the README the first page of the manual's site."""

import re
from pathlib import Path

from mkdocs.structure.files import File, Files


def on_files(files: Files, config) -> Files:
    readme = (Path(config.docs_dir).parent / "README.md").read_text("utf-8")
    # The site holds only docs/, so a link to any other file of the project becomes plain text.
    page = re.sub(r"\[([^\]]*)\]\((?!docs/|\w+:)[^)]*\)", r"\1", readme).replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=page))
    return files
