"""Which language a request is answered in, and which its files are written in."""

from contextlib import suppress

from flask import request

from labctl.errors import InputError
from labctl.language import Language
from labctl.language.catalogues import language_named
from labctl.session.setup import read_setup
from labctl.web.store import SessionStore


class Languages:
    """A request that names no language gets `default`.

    The page itself opens in `page` if that is given, and names its language in every request. That language is only
    the system's, so a session's files do not follow it until someone has chosen it on the page.
    """

    def __init__(self, store: SessionStore, default: Language, page: Language | None = None) -> None:
        self._store, self._default, self._page = store, default, page
        self._unchosen = {page} - {default}

    def spoken(self) -> Language:
        return language_named(request.args.get("lang", "")) or self._default

    def of_page(self) -> Language:
        """The language to open the page in. Naming one in its address chooses it."""
        chosen = language_named(request.args.get("lang", ""))
        self._unchosen.discard(chosen)
        return chosen or self._page or self._default

    def written(self, name: str | None = None) -> Language:
        """The language of the files of a new session, or of the one with this `name`."""
        if self.spoken() not in self._unchosen:
            return self.spoken()
        with suppress(InputError):
            return read_setup(self._store.folder(name or "")).language or self._default
        return self._default
