"""A page links to a repository, Colab and Binder only where the build's environment names one."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from notebooks import BOOK

PUBLISHED = {"GITHUB_REPOSITORY": "owner/book", "GITHUB_REF_NAME": "trunk"}


@pytest.mark.parametrize(
    ("server", "expected"),
    [
        (None, set()),
        (
            "https://github.com",
            {
                "https://github.com/owner/book",
                "https://colab.research.google.com/github/owner/book/blob/trunk/book/page.ipynb",
                "https://mybinder.org/v2/gh/owner/book/trunk?urlpath=lab/tree/book/page.ipynb",
            },
        ),
        ("https://git.example.com", {"https://git.example.com/owner/book"}),
    ],
)
def test_a_notebooks_links(server, expected, tmp_path):
    for name in ("_ext", "_static"):
        shutil.copytree(BOOK / name, tmp_path / "book" / name)
    for name in ("_config.yml", "pyproject.toml", "README.md"):
        shutil.copy(BOOK.parent / name, tmp_path)
    notebook = nbformat.read(BOOK / "independent-rates/accumulation.ipynb", as_version=4)
    notebook.cells = [nbformat.v4.new_markdown_cell("# A page")]
    nbformat.write(notebook, tmp_path / "book/page.ipynb")
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/page.ipynb\n")

    environment = {name: value for name, value in os.environ.items() if not name.startswith("GITHUB_")}
    if server:
        environment |= PUBLISHED | {"GITHUB_SERVER_URL": server}
    command = [
        Path(sys.executable).with_name("jupyter-book"),
        "build",
        tmp_path,
        "--warningiserror",
        "--quiet",
    ]
    subprocess.run(command, env=environment, check=True, capture_output=True)
    page = (tmp_path / "_build/html/book/page.html").read_text("utf-8")
    assert set(re.findall(r'href="(https?://[^"]+)"', page)) == expected
