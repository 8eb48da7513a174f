import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import qcdecoder
import qcsearch
from samples import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def run(command, folder, **environment):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    settings = {"cwd": folder, "env": os.environ | {"PATH": path} | environment}
    done = subprocess.run(command, capture_output=True, text=True, **settings)
    assert done.returncode == 0, f"{command[-1]}\n{done.stderr}"
    return done.stdout


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("```(bash|python)\n", page.read_text())],
    ids=lambda page: page.name,
)
def test_the_examples_run(tmp_path, page):
    blocks = re.findall(r"```(bash|python)\n(.*?)```", page.read_text(), re.DOTALL)
    assert blocks
    for language, code in blocks:
        run(["bash", "-ec", code] if language == "bash" else [sys.executable, "-c", code], tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text())
    for target, anchor in links:
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], anchor


def test_every_public_name_is_documented():
    text = (ROOT / "docs" / "reference" / "python.md").read_text()
    assert [name for name in qcsearch.__all__ + qcdecoder.__all__ if f"`{name}`" not in text] == []


def test_the_wheel_works_outside_the_checkout(tmp_path):
    site = tmp_path / "site"
    run(
        [sys.executable, "-m", "pip", "install", "--no-deps", "--target", str(site), str(ROOT)],
        tmp_path,
    )
    where = "import qcsearch, qcdecoder; print(qcsearch.__file__, qcdecoder.__file__)"
    assert run([sys.executable, "-c", where], tmp_path, PYTHONPATH=str(site)).count(str(site)) == 2
    shown = run(
        [str(site / "bin" / "qcsearch"), "export", "pto-2-1-4"], tmp_path, PYTHONPATH=str(site)
    )
    assert "2,1,4:610,3323," in shown
