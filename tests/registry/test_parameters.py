from enum import Enum
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import Meta

from eea_bench import InputError
from eea_bench.registry.kinds import typed_arguments
from eea_bench.registry.parameters import parse_requests
from tests.running import choose


class Mode(Enum):
    FAST = "fast"
    SLOW = "slow"


def mine(
    problem,
    *,
    step: Annotated[float, Meta(gt=0)] = 0.1,
    rounds: int = 3,
    keep: Literal["best", "last"] = "best",
    greedy: bool = False,
    tag: str = "",
    cap: "int | None" = None,
    loose=1,
    mode: Mode = Mode.FAST,
    model: Path | None = None,
    scale: np.float32 = 1,
):
    pass


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("step=2", 2.0),
        ("rounds=1e3", 1000),
        ("rounds=−2", -2),
        ("keep=last", "last"),
        ("greedy=True", True),
        ("greedy=0", False),
        ("tag=007", "007"),
        ("tag=none", "none"),
        ("cap=none", None),
        ("loose=0.5", 0.5),
        ("mode=slow", Mode.SLOW),
        ("model=a/b.pt", Path("a/b.pt")),
        ("scale=0.5", np.float32(0.5)),
    ],
)
def test_a_value_reaches_the_solver_in_its_declared_type(setting, expected):
    [chosen] = choose(f"mine[{setting}]", mine)
    [value] = typed_arguments(mine, chosen.arguments).values()
    assert (value, type(value)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ("mine[stpe=1]", "did you mean 'step'. Known: step, rounds, keep"),
        ("mine[step=fast]", "step: expected float, got 'fast'"),
        ("mine[step=0]", "step: expected float > 0"),
        ("mine[step=nan]", "step: expected float"),
        ("mine[rounds=1.5]", "rounds: expected int"),
        ("mine[keep=first]", "expected best or last"),
        ("mine[mode=odd]", "expected fast or slow"),
        ("mine[step]", "expected key=value"),
        ("mine[step=1,step=2]", "given twice"),
        ("mine[step=1", "cannot read"),
        ("mien", "did you mean 'mine'"),
    ],
)
def test_a_wrong_request_says_what_was_expected(request_, message):
    with pytest.raises(InputError, match=message):
        choose(request_, mine)


def test_a_grid_gives_a_row_for_each_point():
    labels = [each.label for each in choose("mine[step=0.1|0.5, keep=best|last],eea", mine)]
    assert labels == [
        "mine[step=0.1,keep=best]",
        "mine[step=0.1,keep=last]",
        "mine[step=0.5,keep=best]",
        "mine[step=0.5,keep=last]",
        "eea",
    ]


def test_order_and_spelling_do_not_make_another_solver():
    assert len(choose("mine[step=1,rounds=2],mine[rounds=2,step=1.0]", mine)) == 1


def test_a_parameter_without_a_default_must_be_given():
    def needy(problem, *, step):
        pass

    with pytest.raises(InputError, match=r"give it as needy\[step="):
        choose(needy)


@given(st.text("ab1[]|=, ", max_size=20))
def test_any_text_gives_requests_that_read_back_or_a_clean_error(text):
    try:
        requests = parse_requests(text)
    except InputError:
        return
    for request in requests:
        assert parse_requests(request.label) == [request]
