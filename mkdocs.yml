site_name: peco-bridge
site_description: Coverage scheduling in wireless sensor networks
strict: true
use_directory_urls: false
hooks: [scripts/docs_sources.py]
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [bridge]
          options:
            docstring_style: google
            filters: ["!^_"]
            heading_level: 2
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: false
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
not_in_nav: /source/
nav:
  - Start: index.md
  - Tutorials:
      - Reproduce the paper: tutorials/paper.md
      - Try your protocol: tutorials/protocol.md
      - Plan your site: tutorials/site.md
  - How to:
      - how-to/sites.md
      - how-to/planning.md
      - how-to/placing.md
      - how-to/links.md
      - how-to/campaigns.md
      - how-to/learning.md
      - how-to/omnetpp.md
      - how-to/upgrading.md
  - Reference:
      - reference/commands.md
      - reference/parameters.md
      - reference/deployments.md
      - reference/formats.md
      - reference/python.md
      - reference/programs.md
      - reference/api.md
      - reference/wire.md
      - reference/reliability.md
      - reference/glossary.md
  - Explanation:
      - explanation/model.md
      - explanation/radio.md
      - explanation/our-protocols.md
      - explanation/planner.md
      - explanation/contest.md
      - explanation/reproduction.md
      - explanation/performance.md
      - explanation/architecture.md
