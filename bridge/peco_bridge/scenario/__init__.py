"""Parameters, and the deployment that follows from them."""
