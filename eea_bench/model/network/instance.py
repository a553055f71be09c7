"""A network to be associated: stations, users, links and limits."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from dataclasses import fields as declared_fields
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from eea_bench.model.arrays import Bools, Floats, sealed
from eea_bench.model.errors import InputError, require_text, shown, unknown
from eea_bench.model.network import fields, radio
from eea_bench.model.network.deployment import DEFAULT_THRESHOLD_DB, Deployment
from eea_bench.model.network.digest import general_digest, version_1_digest
from eea_bench.model.network.links import Links
from eea_bench.model.network.matrices import link_fields, stations_and_levels, stations_and_rates
from eea_bench.model.network.outage import describe_account, plan_outage
from eea_bench.model.network.sparse import SparseLinks
from eea_bench.model.network.station import RADIO_FIELDS, Station
from eea_bench.model.network.station_arrays import StationArrays, shared_arrays
from eea_bench.model.version import __version__

logger = logging.getLogger(__name__)

SHARINGS = ("equal", "streams", "none", "demand")


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An immutable network. Stations are rows and users are columns, both numbered from 0.

    It has exactly one of `gain_db`, `rate` and `sparse`. `links` gives the rates of any of them.
    """

    name: str
    stations: tuple[Station, ...]
    gain_db: Floats | None = None
    """−inf where a station is not heard."""
    sinr_threshold_db: Floats = None  # type: ignore[assignment]
    """One for each user, −inf for none. A number or None stands for all users."""
    station_positions_m: Floats | None = None
    user_positions_m: Floats | None = None
    station_labels: tuple[str, ...] | None = None
    user_labels: tuple[str, ...] | None = None
    origin: Mapping[str, Any] = field(default_factory=dict)
    """How it was generated or imported."""
    _: KW_ONLY
    rate: Floats | None = None
    """Each link's rate r, from any radio model; 0 or NaN where there is no link."""
    sparse: SparseLinks | None = None
    min_rate: Floats | None = None
    """The least effective rate of each served user, or its demand. A number stands for all."""
    sharing: str = "equal"
    """What a user gets at a station with L users: r / L (`equal`), r / max(L, S) (`streams`),
    r (`none`), or its `min_rate`, which takes a part of the station (`demand`)."""
    allow_unserved: bool = False
    """Whether a user may take the station −1, which is worth nothing."""

    def __post_init__(self) -> None:
        require_text("name", self.name)
        self._settle("stations", tuple(self.stations))
        self._settle_links()
        self._settle_rules()
        for kind, count in (("station", self.station_count), ("user", self.user_count)):
            checks = (f"{kind}_positions_m", fields.positions), (f"{kind}_labels", fields.labels)
            for name, check in checks:
                if (value := getattr(self, name)) is not None:
                    self._settle(name, check(name, value, count))

    @classmethod
    def from_gains(
        cls,
        gains: ArrayLike,
        values: str = "gain-db",
        *,
        name: str = "imported",
        stations_in: str | None = None,
        missing: float | None = None,
        macros: int | Literal["all"] = Deployment.macros,
        macro_dbm: float = Deployment.macro_dbm,
        pico_dbm: float = Deployment.pico_dbm,
        antennas: int = Deployment.antennas,
        streams: int = Deployment.streams,
        noise_dbm: float = Deployment.noise_dbm,
        macro_max_users: int | None = None,
        pico_max_users: int | None = None,
        macro_sleep_w: float | None = None,
        pico_sleep_w: float | None = None,
        stations: Sequence[Station] | None = None,
        threshold_db: ArrayLike | None = DEFAULT_THRESHOLD_DB,
        min_rate: ArrayLike | None = None,
        sharing: str = "equal",
        allow_unserved: bool = False,
        outage: str = "drop",
    ) -> "Instance":
        """An instance from a matrix. The arguments mean what the flags of `import` do.

        `values` says what `gains` holds: `gain-db`, `loss-db`, `gain-linear`, `received-dbm`,
        `received-w` or `received-mw`; `sinr-db`, `sinr-linear` and `rate` give an instance of
        rates. NaN, −inf and the number `missing` mean not heard. `stations_in` is `rows` or
        `columns`, by default the shorter axis.

        The first `macros` stations are macros, with the transmit power `macro_dbm`, `antennas` and
        `streams`; the others are picos with `pico_dbm`. `noise_dbm` is the noise power.
        `macro_max_users` and `pico_max_users` are quotas, and `macro_sleep_w` and `pico_sleep_w`
        what an idle station draws. `stations`, a Station for each, takes the place of all these.

        `threshold_db` is the least SINR, for all users or for each, or None. `outage` says what
        becomes of users with no permitted link: `drop`, `relax` or `keep`. `name`, `min_rate`,
        `sharing` and `allow_unserved` are the fields of those names.
        """
        deployment = Deployment(
            macros=macros,
            macro_dbm=macro_dbm,
            pico_dbm=pico_dbm,
            antennas=antennas,
            streams=streams,
            noise_dbm=noise_dbm,
            macro_max_users=macro_max_users,
            pico_max_users=pico_max_users,
            macro_sleep_w=macro_sleep_w,
            pico_sleep_w=pico_sleep_w,
        )
        if stations is not None and deployment != Deployment():
            raise InputError("give either stations, or macros and their settings, but not both")
        settled, levels = stations_and_levels(
            gains,
            values=values,
            missing=missing,
            stations_in=stations_in,
            stations=deployment if stations is None else stations,
        )
        whole = cls(
            name,
            settled,
            **link_fields(settled, levels, values, threshold_db, outage),
            min_rate=min_rate,  # type: ignore[arg-type]
            origin={"made_by": f"eea-bench {__version__} from_gains", "values": values},
            sharing=sharing,
            allow_unserved=allow_unserved,
        )
        instance = apply_outage_policy(whole, outage)
        if instance.origin["outage"]["users"]:
            logger.warning("%s", describe_outage_policy(instance))
        return instance

    @classmethod
    def from_rates(
        cls,
        rates: ArrayLike,
        *,
        name: str = "rates",
        stations_in: str = "rows",
        stations: Sequence[Station] | None = None,
        min_users: ArrayLike | None = None,
        max_users: ArrayLike | None = None,
        min_rate: ArrayLike | None = None,
        sharing: str = "equal",
        allow_unserved: bool = False,
    ) -> "Instance":
        """An instance from the rate that each user would get alone at each station.

        `rates` has stations in its `rows`, or its `columns` if `stations_in` says so; 0 or NaN is
        no link. `stations` is needed only for powers, tiers or streams. `min_users` and
        `max_users` are one quota or one for each station. `name`, `min_rate`, `sharing` and
        `allow_unserved` are the fields of those names.
        """
        quotas = {"min_users": min_users, "max_users": max_users}
        settled, rate = stations_and_rates(
            rates, stations_in=stations_in, stations=stations, quotas=quotas
        )
        return cls(
            name,
            settled,
            origin={"made_by": f"eea-bench {__version__} from_rates"},
            rate=rate,
            min_rate=min_rate,  # type: ignore[arg-type]
            sharing=sharing,
            allow_unserved=allow_unserved,
        )

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in declared_fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # Unpickled arrays can be written to.

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.station_count} stations × {self.user_count} users>"

    @property
    def station_count(self) -> int:
        return len(self.stations)

    @property
    def user_count(self) -> int:
        matrix: Any = self.rate if self.gain_db is None else self.gain_db
        return self.sparse.users if self.sparse else int(matrix.shape[1])

    @property
    def has_gains(self) -> bool:
        """Whether it gives gains, and so SINRs, and not rates alone."""
        return (self.sparse or self).gain_db is not None

    @property
    def rate_unit(self) -> str | None:
        """None where the rates were given, in a unit that the suite cannot know."""
        if not self.has_gains:
            return None
        return "bit/s/Hz" if self.stations[0].bandwidth_hz is None else "Mbit/s"

    @cached_property
    def format_version(self) -> int:
        """1 for the paper's model with nothing added, and otherwise 2."""
        plain_stations = self.station_arrays.are_the_papers
        plain_rules = self.min_rate is None and self.sharing == "equal" and not self.allow_unserved
        return 1 if self.gain_db is not None and plain_stations and plain_rules else 2

    @cached_property
    def station_arrays(self) -> StationArrays:
        """The stations' powers and quotas, as arrays."""
        return shared_arrays(self.stations, self.user_count)

    @cached_property
    def links(self) -> Links:
        """The `sinr`, `rate` and `weight` of every link, and whether it is `permitted`."""
        settings, given = self.station_arrays, self.sparse or self
        places = (self.sparse.station, self.sparse.user) if self.sparse else None
        if given.gain_db is None:
            assert given.rate is not None
            sinr, rate, heard = None, given.rate, given.rate > 0
        else:
            per_nat = radio.rate_per_nat(self.stations, settings)
            if self.sparse:
                sinr = sealed(radio.sparse_sinr(settings, self.sparse))
                per_nat = per_nat[self.sparse.station]
            else:
                sinr = sealed(radio.dense_sinr(settings, given.gain_db))
                per_nat = per_nat[:, None]
            rate, heard = sealed(np.log1p(sinr) * per_nat), np.isfinite(given.gain_db)
        return Links(
            settings,
            self.sinr_threshold_db,
            rate=rate,
            sinr=sinr,
            heard=sealed(heard),
            places=places,
        )

    @cached_property
    def digest(self) -> str:
        """SHA-256 of all that can change a score: not the name, positions, labels or origin."""
        if self.format_version == 1:
            assert self.gain_db is not None
            return version_1_digest(self.stations, self.sinr_threshold_db, self.gain_db)
        names = ("sinr_threshold_db", "min_rate", "gain_db", "rate")
        arrays = {name: getattr(self, name) for name in names}
        if self.sparse:
            arrays |= {f"links.{name}": value for name, value in sorted(vars(self.sparse).items())}
        return general_digest(self.stations, (self.sharing, self.allow_unserved), arrays)

    def _settle(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _settle_links(self) -> None:
        if not self.stations:
            raise InputError("base_stations: there are none")
        forms = {"gain_db": self.gain_db, "rate": self.rate, "links": self.sparse}
        given = [name for name, form in forms.items() if form is not None]
        if len(given) != 1:
            found = f"{' and '.join(given)} are both given" if given else "gain_db: missing"
            raise InputError(f"{found}; an instance has exactly one of gain_db, rate and links")
        for name, check in (("gain_db", fields.gains), ("rate", fields.rates)):
            if name in given:
                self._settle(
                    name, check(name, fields.matrix(name, forms[name], len(self.stations)))
                )
        settings = self.station_arrays
        if self.sparse:
            self.sparse.require_fit(self.station_count, int(settings.band.max()) + 1)
        if self.has_gains and (lacking := settings.lacking(RADIO_FIELDS)):
            raise InputError(f"base_stations: {lacking}, which an instance of gains needs")
        if any(each.bandwidth_hz for each in self.stations) and (
            lacking := settings.lacking(("bandwidth_hz",))
        ):
            raise InputError(f"base_stations: {lacking}; give it for all stations or for none")

    def _settle_rules(self) -> None:
        threshold_db = fields.thresholds(self.sinr_threshold_db, self.user_count)
        self._settle("sinr_threshold_db", threshold_db)
        if not self.has_gains and np.isfinite(threshold_db).any():
            raise InputError(
                "sinr_threshold_db: an instance of rates has no SINR to hold to a threshold; "
                "give a barred link the rate 0"
            )
        if self.sharing not in SHARINGS:
            raise unknown("sharing", self.sharing, SHARINGS)
        if not isinstance(self.allow_unserved, bool | np.bool_):
            raise InputError(
                f"allow_unserved: expected true or false, got {shown(self.allow_unserved)}"
            )
        self._settle("allow_unserved", bool(self.allow_unserved))
        if self.sharing == "demand" and self.min_rate is None:
            raise InputError("sharing: demand needs min_rate, which is then each user's demand")
        if self.sharing == "streams" and (lacking := self.station_arrays.lacking(("streams",))):
            raise InputError(f"sharing: streams needs each station's streams, but {lacking}")
        min_rate = fields.min_rates(self.min_rate, self.user_count)
        self._settle("min_rate", min_rate if min_rate.any() or self.sharing == "demand" else None)


def with_users(instance: Instance, keep: Bools) -> Instance:
    """The same network with only the users marked in `keep`."""
    changes: dict[str, Any] = {}
    for name in ("gain_db", "rate"):
        if (matrix := getattr(instance, name)) is not None:
            changes[name] = matrix[:, keep]
    for name in ("sinr_threshold_db", "min_rate", "user_positions_m"):
        if (by_user := getattr(instance, name)) is not None:
            changes[name] = by_user[keep]
    if instance.user_labels:
        changes["user_labels"] = tuple(instance.user_labels[k] for k in np.flatnonzero(keep))
    return replace(instance, sparse=instance.sparse and instance.sparse.with_users(keep), **changes)


def apply_outage_policy(instance: Instance, policy: str) -> Instance:
    """Drop the users in outage, lift their thresholds, or keep them; `origin` records which."""
    plan = plan_outage(instance.links, policy)
    marked = replace(
        instance,
        sinr_threshold_db=np.where(plan.lifted, -np.inf, instance.sinr_threshold_db),
        origin={**instance.origin, "outage": plan.account},
    )
    if not plan.lifted.any():
        marked._settle("links", instance.links)
    return marked if plan.kept.all() else with_users(marked, plan.kept)


def describe_outage_policy(instance: Instance) -> str:
    """What `apply_outage_policy` did, in a few words."""
    return describe_account(instance.origin["outage"], instance.allow_unserved)
