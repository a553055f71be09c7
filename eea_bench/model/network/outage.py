"""What to do about users in outage: those with no permitted link."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from eea_bench.model.arrays import Bools
from eea_bench.model.errors import InputError, unknown
from eea_bench.model.network.links import Links

OUTAGE_POLICIES = ("drop", "relax", "keep")


@dataclass(frozen=True)
class OutagePlan:
    kept: Bools
    lifted: Bools
    """The users whose thresholds go."""
    account: dict[str, Any]
    """What an instance's `origin` records."""


def plan_outage(links: Links, policy: str) -> OutagePlan:
    """Lifting a threshold cannot help a user who hears no station, so `relax` drops those."""
    if policy not in OUTAGE_POLICIES:
        raise unknown("outage policy", policy, OUTAGE_POLICIES)
    reached = links.strongest.permitted
    kept = {"drop": reached, "relax": links.strongest.heard, "keep": np.ones_like(reached)}[policy]
    if not kept.any():
        raise InputError("every user is in outage; lower the threshold or check the gains")
    account = {
        "policy": policy,
        "users": np.flatnonzero(~reached).tolist(),
        "dropped": np.flatnonzero(~kept).tolist(),
    }
    return OutagePlan(kept, ~reached & (policy == "relax"), account)


def describe_account(account: Mapping[str, Any], allow_unserved: bool) -> str:
    count, dropped = len(account["users"]), len(account["dropped"])
    found = f"{count} user{'' if count == 1 else 's'} in outage"
    if count == 0:
        return found
    deaf = f", but {dropped} who hear no station dropped" if dropped else ""
    done = {
        "drop": "dropped",
        "relax": f"thresholds lifted{deaf}",
        "keep": "kept, unserved" if allow_unserved else "kept, so the instance is infeasible",
    }
    return f"{found}: {done[account['policy']]}"
