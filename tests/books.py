"""What the tests of handbooks share."""

import pypdf

from relplan._reports.book.whole import make_book
from relplan._reports.handbook import outline_of

MARKUP = '=1+1 </title><script>document.title="ran"</script> #panic("ran") *a* $b$ {{7*7}} &P \\'


def book_of(source, where=None, time_unit=None, **layout):
    return make_book(outline_of(source, where, layout, time_unit=time_unit), lambda *_: None)


def pdf_pages(path):
    """The text of each page, without the blanks that line figures up."""
    pages = pypdf.PdfReader(path).pages
    return [" ".join(page.extract_text().replace("\u2060", " ").split()) for page in pages]


def book_with_markup(folder):
    """A book file with markup in every text that a user can give."""
    texts = "\n".join(f"{key} = '{MARKUP}'" for key in ("title", "introduction"))
    (folder / "markup.toml").write_text(
        f"{texts}\napprover = '{MARKUP}'\nnumber = '<r>=A1</r>'\ntime_unit = '<i>#h$'\n"
        f"[[chapter]]\n{texts}\nfamily = 'mtbf'\ncurves = true\n"
        "axes = { min_mtbf = [100, 200], discrimination = 2 }\n"
        f"[[chapter]]\n{texts}\nfamily = 'success'\naxes = {{ reliability = 0.9, n = 22 }}\n"
    )
    return folder / "markup.toml"
