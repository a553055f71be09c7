from dataclasses import replace
from functools import partial

import pytest

from eea_bench.loading.importing import shipped_module


@pytest.fixture
def tune(monkeypatch):
    """Change some parameters of one part of the search."""
    context, classes = shipped_module("_search.context"), shipped_module("_search.parameters")

    made = [classes.Parameters()]

    def change(part, **changes):
        made.append(replace(made[-1], **{part: replace(getattr(made[-1], part), **changes)}))
        monkeypatch.setattr(context, "Context", partial(context.Context, parameters=made[-1]))

    return change
