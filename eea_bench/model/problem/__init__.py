"""The problem on a network: objectives, feasibility and the judge."""


def __getattr__(name: str) -> type:
    """Pickles made with version 0.1 look for `Solution` here."""
    if name != "Solution":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from eea_bench.model.problem.problem import Solution

    return Solution
