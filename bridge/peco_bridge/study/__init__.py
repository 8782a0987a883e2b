"""Campaigns, the lifetime bound, figures and the report."""
