"""What a config asks for besides the paper, whose steps are the rules of workflow/rules/paper."""

from phaseslip.config.loading import Source
from phaseslip.errors import InputError
from phaseslip.plan import studies
from phaseslip.plan.step import Product


def products(source: Source) -> list[Product]:
    planned = []
    for name, study in sorted(source.validate().studies.items()):
        try:
            planned += studies.products(name, study)
        except InputError as error:
            source.fail(("studies", name), str(error))
    return planned
