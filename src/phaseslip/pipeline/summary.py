"""What a run says at its end, also when it had nothing to do."""

from phaseslip.pipeline.cache import CACHE, FIT
from phaseslip.pipeline.workspace import Workspace

MAX_WARNINGS = 10
OUTPUT_SUFFIXES = (".parquet", ".pdf", ".png")


class Summary:
    """Drawn only from outputs that are current."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        publications = workspace.graph.publications
        wanted = workspace.wanted or []
        self.current = {
            path: workspace.findings(publications[path].job) or {}
            for path in wanted
            if workspace.is_current(publications[path])
        }
        self.unbuilt = [path for path in wanted if path not in self.current]

    @property
    def has_unconverged_study(self) -> bool:
        return any(
            path.startswith(("results/studies/", "results/fits.")) and findings.get("unconverged")
            for path, findings in self.current.items()
        )

    def __str__(self) -> str:
        lines = [*self._notes("summary"), *self._point_lines(), *self._warning_lines()]
        return "\n".join(["", *lines, *self._file_lines(), *self._notes("failure")])

    def _notes(self, name: str) -> list[str]:
        """What tables have to say for themselves, as the checks do."""
        return [findings[name] for findings in self.current.values() if findings.get(name)]

    def _point_lines(self) -> list[str]:
        faults = {"unconverged": "did not converge", "invalid": "are marked not valid"}
        return [
            f"{path}: {findings[fault]} of {findings['points']} {_noun(path)} {words}; "
            "see their 'reason'."
            for path, findings in self.current.items()
            for fault, words in faults.items()
            if findings.get(fault) and path.startswith("results/")
        ]

    def _warning_lines(self) -> list[str]:
        warnings: dict[str, None] = {}
        for path in self.current:
            job = self.workspace.graph.publications[path].job
            folder = path.rpartition("/")[0].partition("/")[2]
            for each in (*job.ancestors(), job):
                source = each.step.label if each.step.rule == FIT else folder or "paper"
                for text in (self.workspace.findings(each) or {}).get("warnings", []):
                    warnings[f"warning: {source}: {' '.join(text.split())}"] = None
        extra = len(warnings) - MAX_WARNINGS
        return list(warnings)[:MAX_WARNINGS] + ([f"and {extra} more warnings"] if extra > 0 else [])

    def _file_lines(self) -> list[str]:
        workspace, publications = self.workspace, self.workspace.graph.publications
        foreign = [
            path
            for path in workspace.files()
            if path.endswith(OUTPUT_SUFFIXES)
            and not path.startswith(f"{CACHE}/")
            and not (path in publications and workspace.is_current(publications[path]))
        ]
        groups = {
            "Removed, as the config no longer lists them": workspace.withdrawn,
            "Not from this config, and possibly stale": foreign,
            "Not built": self.unbuilt,
            f"Up to date in {workspace.root}": list(self.current),
        }
        return [f"{title}: {_by_folder(paths)}" for title, paths in groups.items() if paths]


def _noun(path: str) -> str:
    return "fits" if path.startswith("results/fits.") else "points"


def _by_folder(paths: list[str]) -> str:
    folders: dict[str, list[str]] = {}
    for path in sorted(paths):
        folders.setdefault(path.rpartition("/")[0], []).append(path)
    parts = [
        files[0] if len(files) == 1 else f"{folder}/ ({len(files)} files)"
        for folder, files in folders.items()
    ]
    return ", ".join(parts[:8]) + (f" and {len(parts) - 8} more folders" if len(parts) > 8 else "")
