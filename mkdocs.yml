site_name: phaseslip
site_dir: build/site
strict: true
# The site then also works when it is opened from the disk.
use_directory_urls: false
hooks: [manual/hooks.py]
extra_css: [site.css, code.css]

theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            members_order: source
            filters: ["!^_"]
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}

nav:
  - Start: index.md
  - tutorial.md
  - gallery.md
  - Predict:
      - iv.md
      - experiments.md
      - quantum.md
      - shapiro.md
  - Measure:
      - fits.md
      - files.md
  - Compute:
      - library.md
      - devices.md
      - cli.md
      - studies.md
      - config.md
      - tables.md
  - Physics:
      - paper.md
      - method.md
      - theory.md
  - Run and extend:
      - workflow.md
      - performance.md
      - architecture.md
      - quantities.md
  - reference.md
