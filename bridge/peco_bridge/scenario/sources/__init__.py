"""Where a deployment comes from: its files, a record, a saved plan, or its seed."""
