"""Redirects that keep a link's query, and hold behind a proxy that passes the path on whole or cuts off its front."""

import posixpath
import re
from typing import Any
from urllib.parse import quote, urljoin, urlsplit

from panel.io.server import RootHandler
from tornado.web import OutputTransform, RequestHandler


def checked_prefix(prefix: str | None) -> str:
    """As "/path", or empty."""
    parts = [part for part in (prefix or "").split("/") if part]
    # Bokeh makes a regular expression of it.
    if not all(re.fullmatch(r"[\w~@-][\w.~@-]*", part, re.ASCII) for part in parts):
        raise ValueError(f"The prefix must be a plain path, such as /networks, not {prefix!r}.")
    return "".join(f"/{part}" for part in parts)


def keep_queries() -> None:
    """`panel serve` sends a visitor from the root to its only app, and would drop the query on the way."""
    RootHandler.redirect = _redirect_with_query  # type: ignore[assignment]


def _redirect_with_query(handler: RequestHandler, url: str, *details: Any, **options: Any) -> None:
    query = handler.request.query
    RequestHandler.redirect(handler, f"{url}?{query}" if query and "?" not in url else url, *details, **options)


class RelativeRedirects(OutputTransform):
    """Panel's login sends the browser to a path from the root, but only the browser knows where the root is."""

    def __init__(self, prefix: str, request: Any) -> None:
        self._prefix, self._path = prefix, request.path
        self._wanted = getattr(request.cookies.get("next_url"), "value", None)

    def transform_first_chunk(self, status: int, headers: Any, chunk: bytes, finishing: bool) -> Any:
        target = urlsplit(urljoin(self._path, headers.get("Location", "")))
        if "Location" in headers and not (target.scheme or target.netloc):
            path = target.path if f"{target.path}/".startswith(f"{self._prefix}/") else self._prefix + target.path
            folder, name = posixpath.split(f"{path}/" if path == self._prefix else path)
            steps = posixpath.relpath(folder, posixpath.dirname(self._path))
            query = target.query
            if query.startswith("error=") and self._wanted:
                # After a wrong password, Panel would forget which page was asked for.
                query += f"&next={quote(self._wanted, safe='')}"
            relative = f"./{steps}/{name}".replace("././", "./")
            headers["Location"] = f"{relative}?{query}" if query else relative
        return status, headers, chunk
