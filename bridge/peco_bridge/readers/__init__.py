"""Files in, tables out. `deployment_file` picks the reader; none of them knows a scenario."""
