"""What a config asks for besides the paper, whose steps are the rules of workflow/rules/paper."""

from pathlib import Path

from phaseslip.config.loading import Source
from phaseslip.errors import InputError
from phaseslip.plan import fits, studies
from phaseslip.plan.step import Product


def products(source: Source) -> list[Product]:
    config, studied, fitted = source.validate(), [], []
    folder = source.path.parent if source.path else Path.cwd()
    try:
        for name, study in sorted(config.studies.items()):
            location = "studies", name
            studied += studies.products(name, study)
        for name, section in sorted(config.fits.items()):
            location = "fits", name
            fitted += fits.figures(name, section, folder)
    except InputError as error:
        source.fail(location, str(error))
    return studied + fitted + ([fits.table(fitted)] if fitted else [])
