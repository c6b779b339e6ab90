"""The page at `/`: static files that call the public API from the browser. Its own routes need no API key."""

from services.web.routes import blueprint

__all__ = ["blueprint"]
