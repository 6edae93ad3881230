"""The page drives hardware, so only the page itself may call the server."""

from flask import Flask, Response, abort, request

HOST = "127.0.0.1"
OWN_NAMES = (HOST, "localhost")
PAGE_HEADER = "X-Labctl"
PAGE_POLICY = (
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; frame-ancestors 'self'"
)


def protect(app: Flask) -> None:
    @app.before_request
    def refuse_strangers() -> None:
        # A foreign Host is another site's name that has been made to resolve to this machine.
        host = request.headers.get("Host", "")
        name, _, port = host.partition(":")
        if name not in OWN_NAMES or not (port or "0").isdigit():
            abort(403)
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(403)
        if request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none"):
            abort(403)

    harden(app)


def harden(app: Flask, cached: bool = False) -> None:
    """Refuse a POST that the page did not make, and have the browser tell no other site where it has been."""

    @app.before_request
    def refuse_forms() -> None:
        # No form can set this header, and another site's script may not.
        if request.method == "POST" and PAGE_HEADER not in request.headers:
            abort(403)

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", PAGE_POLICY)
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "no-referrer"
        response.headers["Cache-Control"] = "no-cache" if cached else "no-store"
        return response
