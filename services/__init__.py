"""The service around the solver: HTTP API, page, job store, file formats, command line and client."""
