"""Fills in a template. It escapes every value, so users' text stays text."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import jinja2

from mmirp_core import Instance
from mmirp_core.io.labels import with_unit
from mmirp_core.model.wording import amount


def filled(
    template: str, instance: Instance, filters: Mapping[str, Callable[..., Any]], **values: Any
) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    own = {"amount": amount, "with_unit": partial(with_unit, instance=instance)}
    environment.filters |= {**own, **filters}
    return environment.get_template(template).render(instance=instance, **values).encode()
