"""The wire, the server with its workers, and the Python client."""
