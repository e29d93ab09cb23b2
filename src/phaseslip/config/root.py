"""The whole config."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from phaseslip.config.base import MAX_POINTS, Section
from phaseslip.config.fits import FitSection
from phaseslip.config.study import Study, StudyName
from phaseslip.paper.config import PaperConfig


class Config(Section):
    """What the phaseslip workflow builds."""

    paper: PaperConfig | None = None
    """The paper's figures and checks."""
    studies: dict[StudyName, Study] = Field(default_factory=dict)
    """Your own junctions, each under the name of its output folder."""
    fits: dict[StudyName, FitSection] = Field(default_factory=dict)
    """Your measurements, each group under the name of its figures' folder."""

    @field_validator("studies", "fits", mode="before")
    @classmethod
    def _allow_empty(cls, studies: object) -> object:
        """Commenting out the last study leaves a bare ``studies:``."""
        return {} if studies is None else studies

    @field_validator("studies", "fits")
    @classmethod
    def _check_names(cls, studies: dict[str, Any]) -> dict[str, Any]:
        folders: dict[str, str] = {}
        for name in studies:
            if (other := folders.setdefault(name.casefold(), name)) != name:
                raise ValueError(
                    f"{name!r} differs from {other!r} only in case, so on some systems they "
                    "would share a folder; rename one"
                )
        return studies

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        counts = {name: study.point_count() for name, study in self.studies.items()}
        total = sum(counts.values()) + (self.paper.point_count() if self.paper else 0)
        if total == 0 and not self.fits:
            raise ValueError("there is nothing to build; list a study, a fit or a figure")
        if total > MAX_POINTS:
            largest = max(counts, key=counts.__getitem__, default=None)
            most = largest is not None and 2 * counts[largest] > total
            where = f", mostly in studies.{largest}" if most else ""
            raise ValueError(
                f"the config asks for {total:,} points{where}, and the limit is {MAX_POINTS:,}; "
                "use coarser grids or split it"
            )
        return self
