"""What a name in a list stands for: a plant, asset, turnaround, Type, Site, Kind or Option, in that order."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Literal

from ..errors import ScenarioError
from ..wording import listing
from .case import Case, Member, Plant
from .names import known_name, matching_name
from .turnaround import Turnaround

NameKind = Literal["asset", "turnaround", "type", "site", "kind", "option"]  # A plant is an asset too.


class Directory:
    """Looks up the names that Rules, Budgets, pins and blocks may use."""

    def __init__(
        self, plants: Sequence[Plant], assets: Collection[str], turnarounds: Mapping[str, Turnaround]
    ) -> None:
        self.plants = plants
        self.turnarounds = turnarounds
        self._stoppers: dict[str, tuple[str, ...]] = {}
        for name, turnaround in turnarounds.items():
            for asset in turnaround.losses:
                self._stoppers[asset] = (*self._stoppers.get(asset, ()), name)
        self.options: dict[str, tuple[str, ...]] = {}  # Each with its turnarounds.
        for name, turnaround in turnarounds.items():
            if turnaround.option:
                option = matching_name(turnaround.option, self.options) or turnaround.option
                self.options[option] = (*self.options.get(option, ()), name)
        in_order: list[tuple[NameKind, Iterable[str]]] = [
            ("asset", [*(plant.name for plant in plants), *sorted(assets)]),
            ("turnaround", turnarounds),
            ("type", (plant.type for plant in plants)),
            ("site", (plant.site for plant in plants)),
            ("kind", (turnaround.kind for turnaround in turnarounds.values())),
            ("option", self.options),
        ]
        self.names: dict[str, NameKind] = {}
        for kind, names in in_order:
            for name in filter(None, names):
                self.names.setdefault(name, kind)

    @classmethod
    def of(cls, case: Case) -> "Directory":
        """The directory of a resolved case."""
        assets = {item.asset for items in (case.supplies, case.tanks, case.routes) for item in items}
        return cls(case.plants, assets - {""}, case.turnarounds)

    def spelt(self, name: str) -> str:
        """A name as the network spells it. Raises ScenarioError if it is unknown."""
        plain = set(self.names.values()) <= {"asset", "type"}
        return known_name(
            name, self.names, "plant or type" if plain else "plant, turnaround, type, site or kind"
        )

    def stopping(self, names: Iterable[str]) -> tuple[str, ...]:
        """Every turnaround that these names stand for."""
        found = {each for name in names for member in self._members(name) for each in member.turnarounds}
        return tuple(name for name in self.turnarounds if name in found)

    def counted(self, names: Sequence[str]) -> tuple[Member, ...]:
        """As `apart` counts them: a lone Site stands for its plants, but each of several counts once."""
        spelt = list(dict.fromkeys(map(self.spelt, names)))
        sites = [name for name in spelt if self.names[name] == "site"]
        members = {self.as_one(name) for name in sites if len(sites) > 1}
        members |= {
            each for name in spelt if len(sites) < 2 or name not in sites for each in self._members(name)
        }
        return tuple(sorted(members, key=lambda member: member.name))

    def as_one(self, name: str) -> Member:
        """All that a name stands for, as a single member of a rule."""
        return Member(self.spelt(name), self.stopping([name]))

    def singly(self, names: Sequence[str]) -> tuple[Member, ...]:
        """A member for each turnaround. A plant without any is a member that never starts."""
        members: set[Member] = set()
        for name in map(self.spelt, names):
            own = tuple(each for each in self.stopping([name]) if not self.turnarounds[each].continues)
            if self.names[name] == "asset":
                own = (self.only_turnaround(name),) if own else ()
                members |= set() if own else {Member(name, ())}
            members |= {Member(each, (each,)) for each in own}
        return tuple(sorted(members, key=lambda member: member.name))

    def alternatives(self, names: Sequence[str]) -> tuple[Member, ...]:
        """As `one of` counts them: each Option once, and each job that is in none."""
        options = {name: Member(option, jobs) for option, jobs in self.options.items() for name in jobs}
        members = []
        for name in names:
            option = matching_name(name, self.options)
            listed = [Member(option, self.options[option])] if option else self.singly([name])
            members += [options.get(member.turnarounds[0], member) for member in listed if member.turnarounds]
        return tuple(dict.fromkeys(members))

    def only_turnaround(self, name: str) -> str:
        """The turnaround of this Name, or the only one of this plant. A plant without any is given back."""
        if match := matching_name(name, self.turnarounds):
            return match
        known = [*self.turnarounds, *(each for each, kind in self.names.items() if kind == "asset")]
        asset = known_name(
            name, set(known), "turnaround or plant" if "turnaround" in self.names.values() else "plant"
        )
        own = [each for each in self._stoppers.get(asset, ()) if not self.turnarounds[each].continues] or [
            asset
        ]
        if len(own) > 1:
            raise ScenarioError(f"{asset} has several turnarounds: {listing(own)}. Name the one you mean.")
        return own[0]

    def _job(self, name: str) -> Member:
        """A job counts as one with its Last turnaround, where that is under way with a length of its own."""
        neighbours = self._stoppers[next(iter(self.turnarounds[name].losses))]
        return Member(
            name, (name, *(each for each in neighbours if self.turnarounds[each].continues == name))
        )

    def _members(self, given: str) -> list[Member]:
        name = self.spelt(given)
        match self.names[name]:
            case "asset":
                return [Member(name, self._stoppers.get(name, ()))]
            case "turnaround":
                return [self._job(name)]
            case "option":
                return [Member(each, (each,)) for each in self.options[name]]
            case "kind":
                jobs = self.turnarounds.values()
                return [self._job(each.name) for each in jobs if each.kind == name and not each.continues]
            case column:
                plants = (plant.name for plant in self.plants if getattr(plant, column) == name)
                return [Member(plant, self._stoppers[plant]) for plant in plants if plant in self._stoppers]
