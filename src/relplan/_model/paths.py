"""The file or folder that a user's path names."""

import os
from pathlib import Path

from relplan._model.errors import InputError


def local_path(location: str | os.PathLike[str]) -> Path:
    """`~` is a home folder and `file:/...` a URL. Any other name is taken as it is written."""
    text = os.fspath(location)
    if text[:6].lower() == "file:/":
        from urllib.parse import urlsplit
        from urllib.request import url2pathname

        try:
            url = urlsplit(text, allow_fragments=False)
        except ValueError:
            url = None
        if url is None or url.netloc.lower() not in ("", "localhost"):
            raise InputError(f"{text} is not on this machine. Give a path, or file:///the/path.")
        return Path(url2pathname(url.path + f"?{url.query}" * bool(url.query)))
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path.expanduser would expand ./~ too)
    # Such a name must not be taken for a home folder or a URL when it is passed on.
    return path.absolute() if str(path).lower().startswith(("~", "file:")) else path
