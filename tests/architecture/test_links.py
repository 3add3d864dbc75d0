"""Every link in the README and the manual leads to a file, and to a heading, that exists."""
import re
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them: a heading that repeats gets -1, -2 and so on."""
    headings = re.findall(r"^#+ +(.*)", prose(page), re.M)
    slugs = [re.sub(r"[^\w -]", "", text.strip().lower()).replace(" ", "-") for text in headings]
    return {f"{slug}-{slugs[:i].count(slug)}" if slug in slugs[:i] else slug
            for i, slug in enumerate(slugs)}


def broken_links(page):
    text = re.sub(r"(`+).+?\1", "", prose(page), flags=re.S)
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", text):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


class Links(unittest.TestCase):
    def test_each_leads_somewhere(self):
        pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
        self.assertGreater(len(pages), 1)
        self.assertEqual([(page.name, link) for page in pages for link in broken_links(page)], [])

    def test_planted_faults_are_found(self):
        with tempfile.TemporaryDirectory() as folder:
            page = Path(folder, "a.md")
            page.write_text("# The `x.y` key\n## Twice\n## Twice\n```\n# Comment\n[a](code)\n```\n"
                            "[a](#the-xy-key) [`b`](a.md#twice-1) `[c](code)` [d](https://x.test)\n"
                            "[e](gone.md) [f](a.md#comment) ![g](gone.svg) [h](#twice-2)\n")
            self.assertEqual(list(broken_links(page)),
                             ["gone.md", "a.md#comment", "gone.svg", "#twice-2"])


if __name__ == "__main__":
    unittest.main()
