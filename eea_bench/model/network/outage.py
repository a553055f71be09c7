"""Users below their SINR thresholds, and what to do about those whom no station can serve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eea_bench.model.arrays import Ints
from eea_bench.model.errors import InputError, unknown
from eea_bench.model.network.instance import Instance, with_users

OUTAGE_POLICIES = ("drop", "relax", "keep")


@dataclass(frozen=True)
class Shortfall:
    """A user on a link that is not permitted. The figures are None if the link is not heard."""

    user: int
    station: int
    sinr_db: float | None
    threshold_db: float | None
    short_db: float | None

    def __str__(self) -> str:
        if self.short_db is None:
            return f"user {self.user} does not hear station {self.station}"
        return (
            f"user {self.user} is {self.short_db:.3g} dB short at station {self.station} "
            f"(SINR {self.sinr_db:.2f} dB, threshold {self.threshold_db:g} dB)"
        )


def max_sinr_assignment(instance: Instance) -> Ints:
    return instance.links.sinr.argmax(axis=0)


def shortfalls(instance: Instance, assignment: Ints) -> tuple[Shortfall, ...]:
    """The users whose link in `assignment` is not permitted."""

    def shortfall(user: int) -> Shortfall:
        station = int(assignment[user])
        threshold_db = float(instance.sinr_threshold_db[user])
        if not instance.links.heard[station, user]:
            return Shortfall(
                user, station, None, None if threshold_db == -np.inf else threshold_db, None
            )
        sinr_db = 10 * math.log10(instance.links.sinr[station, user])
        return Shortfall(user, station, sinr_db, threshold_db, threshold_db - sinr_db)

    permitted = instance.links.permitted[assignment, np.arange(instance.user_count)]
    return tuple(shortfall(int(user)) for user in np.flatnonzero(~permitted))


def users_in_outage(instance: Instance) -> tuple[Shortfall, ...]:
    """The users with no permitted link, each at its best station."""
    if instance.links.permitted.any(axis=0).all():
        return ()
    return shortfalls(instance, max_sinr_assignment(instance))


def describe_outage(outage: Sequence[Shortfall], most: int = 10) -> str:
    named = [
        f"user {each.user} hears no station" if each.short_db is None else str(each)
        for each in outage[:most]
    ]
    more = f"; and {len(outage) - most} more" if len(outage) > most else ""
    count = "1 user is" if len(outage) == 1 else f"{len(outage)} users are"
    return f"{count} in outage, with no permitted link: {'; '.join(named)}{more}"


def apply_outage_policy(instance: Instance, policy: str) -> Instance:
    """Drop the users in outage, lift their thresholds, or keep them; `origin` records which.

    Lifting a threshold cannot help a user who hears no station, so `relax` drops those.
    """
    if policy not in OUTAGE_POLICIES:
        raise unknown("outage policy", policy, OUTAGE_POLICIES)
    served = instance.links.permitted.any(axis=0)
    keep: Any = {
        "drop": served,
        "relax": instance.links.heard.any(axis=0),
        "keep": np.ones_like(served),
    }[policy]
    if not keep.any():
        raise InputError("every user is in outage; lower the threshold or check the gains")
    outage = {
        "policy": policy,
        "users": np.flatnonzero(~served).tolist(),
        "dropped": np.flatnonzero(~keep).tolist(),
    }
    threshold_db = instance.sinr_threshold_db
    if policy == "relax":
        threshold_db = np.where(served, threshold_db, -np.inf)
    marked = replace(
        instance, sinr_threshold_db=threshold_db, origin={**instance.origin, "outage": outage}
    )
    return marked if keep.all() else with_users(marked, keep)


def describe_outage_policy(instance: Instance) -> str:
    """What `apply_outage_policy` did, in a few words."""
    outage = instance.origin["outage"]
    count, dropped = len(outage["users"]), len(outage["dropped"])
    found = f"{count} user{'' if count == 1 else 's'} in outage"
    if count == 0:
        return found
    deaf = f", but {dropped} who hear no station dropped" if dropped else ""
    done = {
        "drop": "dropped",
        "relax": f"thresholds lifted{deaf}",
        "keep": "kept, so the instance is infeasible",
    }
    return f"{found}: {done[outage['policy']]}"
