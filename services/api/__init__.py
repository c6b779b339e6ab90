"""The HTTP API: the app factory, and routes by resource."""

from services.api.app import create_app

__all__ = ["create_app"]
