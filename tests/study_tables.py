"""A study's tables, computed in this process."""

from phaseslip.cli.point_solve import compute
from phaseslip.config.study import Study


def study_frame(quantity, junction, **keys):
    return compute(Study(junction=junction, compute=quantity, **keys), quantity).frame()
