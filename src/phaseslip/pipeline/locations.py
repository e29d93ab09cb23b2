"""Where the workflow's own files are: inside an installed package, or at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
_BUNDLE = _PACKAGE / "_workflow"

WORKFLOW_FOLDER = _BUNDLE if _BUNDLE.is_dir() else _PACKAGE.parent.parent
SNAKEFILE = str(WORKFLOW_FOLDER / "Snakefile")
PAPER_CONFIG = WORKFLOW_FOLDER / "config.yaml"
ENVIRONMENT = str(WORKFLOW_FOLDER / "environment.yml")
