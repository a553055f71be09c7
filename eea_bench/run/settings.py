"""The limits and the seed that every run of a comparison shares."""

import re
from dataclasses import dataclass
from typing import Literal, get_args

from eea_bench.model.errors import InputError, require_number, require_whole, shown, unknown

ProofChecks = Literal["auto", "always", "never"]
PROOF_CHECKS = get_args(ProofChecks)

DEFAULT_TIME_LIMIT_S = 60.0
DEFAULT_MEMORY_LIMIT_MIB = 8192
_LEAST_MEMORY_MIB = 64


@dataclass(frozen=True, kw_only=True)
class Settings:
    objective: str = "sum-ee"
    """As it was asked for. `Catalogue.objective` finds what the name stands for."""
    time_limit_s: float = DEFAULT_TIME_LIMIT_S
    memory_limit_mib: int = DEFAULT_MEMORY_LIMIT_MIB
    seed: int = 0
    threads: int = 1

    def __post_init__(self) -> None:
        from eea_bench.model.problem.objectives import described  # `solve` starts before NumPy.

        object.__setattr__(self, "objective", described(self.objective).name)
        require_number("time limit in seconds", self.time_limit_s, 1e-6, 1e9)
        require_whole("memory limit in MiB", self.memory_limit_mib, _LEAST_MEMORY_MIB, 1 << 40)
        require_whole("seed", self.seed, 0, 2**63 - 1)
        require_whole("threads", self.threads, 1, 1024)
        # 20 and 20.0 must give one key.
        object.__setattr__(self, "time_limit_s", float(self.time_limit_s))
        object.__setattr__(self, "memory_limit_mib", int(self.memory_limit_mib))
        object.__setattr__(self, "seed", int(self.seed))
        object.__setattr__(self, "threads", int(self.threads))


def require_proof_checks(given: object) -> None:
    if given not in PROOF_CHECKS:
        raise unknown("choice for check_proofs", given, PROOF_CHECKS)


def parse_memory_mib(text: str) -> int:
    """`500M`, `2G`, `1.5GiB` or a bare number of MiB. Every unit is a power of 1024."""
    parts = re.fullmatch(r"\s*([0-9]{1,15}(?:\.[0-9]+)?)\s*(?:([kmgt])(?:i?b)?)?\s*", text.lower())
    if not parts:
        raise InputError(f"memory limit: expected a size such as 500M or 2G, got {shown(text)}")
    size_mib = round(float(parts[1]) * 1024.0 ** ("kmgt".index(parts[2] or "m") - 1))
    if size_mib < _LEAST_MEMORY_MIB:
        raise InputError(
            f"memory limit: {shown(text)} is {size_mib} MiB, and a worker needs at least "
            f"{_LEAST_MEMORY_MIB}; give a size such as 500M or 2G"
        )
    return size_mib
