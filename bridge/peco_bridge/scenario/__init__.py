"""Parameters, deployments, the run record and its metrics."""
