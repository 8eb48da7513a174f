import re

from samples import ROOT

PAGE = (ROOT / "docs" / "reference" / "development.md").read_text()


def test_every_file_that_the_page_names_exists():
    paths = re.findall(r"`([\w/]+\.py)`", PAGE.replace("`decoder.py`", ""))
    bases = ROOT, ROOT / "qcsearch", ROOT / "decoder"
    assert len(paths) > 20
    assert [path for path in paths if not any((base / path).exists() for base in bases)] == []
