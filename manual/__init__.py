"""What builds the site from docs/: `make docs`, with mkdocs.yml."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
