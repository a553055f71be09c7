import pytest

from eea_bench import InputError
from eea_bench.run.settings import parse_memory_mib


@pytest.mark.parametrize(
    ("text", "size_mib"), [("500", 500), ("500M", 500), ("2g", 2048), ("1.5 GiB", 1536)]
)
def test_a_memory_limit_is_read_in_powers_of_1024(text, size_mib):
    assert parse_memory_mib(text) == size_mib


@pytest.mark.parametrize("text", ["", "lots", "-1G", "2"])
def test_a_memory_limit_that_cannot_be_meant_is_refused(text):
    with pytest.raises(InputError, match="such as 500M or 2G"):
        parse_memory_mib(text)
