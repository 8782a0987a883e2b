"""One reader for each format of deployment file. `scenario.deployment_file` picks among them."""
