"""`judge`, with the objectives of plug-ins at hand."""

from collections.abc import Iterable

from eea_bench.model.network.instance import Instance
from eea_bench.model.problem import judge as scoring
from eea_bench.model.problem.objectives import DEFAULT_OBJECTIVE, OWN_MARK, ObjectiveLike
from eea_bench.registry.catalogue import Plugin, find_objective


def judge(
    instance: Instance,
    assignment: object,
    objective: ObjectiveLike = DEFAULT_OBJECTIVE,
    *,
    plugins: Plugin | Iterable[Plugin] = (),
) -> scoring.Verdict:
    """Score an answer, and list the rules that it breaks.

    Args:
        instance: The network.
        assignment: A station for each user, or −1 for one left unserved where that is allowed.
            Anything else raises InputError.
        objective: A name with any parameters, or a function under `@objective`.
        plugins: Files and functions whose objectives can then be named.
    """
    goal = objective if hasattr(objective, OWN_MARK) else find_objective(objective, plugins)
    return scoring.judge(instance, assignment, goal)
