"""The rules on which optional jobs are done: Options, and `one of`."""

from ...domain.case import Case
from .resources import ChosenStarts

Alternative = list[int]  # Turnarounds that are all done or all left out.


class Choices:
    """Whether a turnaround must be done or left out, given those that are placed."""

    def __init__(self, case: Case) -> None:
        numbers = {name: number for number, name in enumerate(case.turnarounds)}
        self._option: dict[int, Alternative] = {}
        self._one_of: list[list[Alternative]] = []
        for rule in case.rules:
            listed = [numbers[name] for name in rule.turnarounds]
            if rule.kind == "option":
                self._option |= dict.fromkeys(listed, listed)
            elif rule.kind == "one of":
                self._one_of.append([[numbers[name] for name in each.turnarounds] for each in rule.members])
        self.bound = {*self._option, *(number for rule in self._one_of for each in rule for number in each)}

    def option_of(self, turnaround: int) -> Alternative:
        """All that are done if this one is, itself included."""
        return self._option.get(turnaround, [turnaround])

    def decided(self, turnaround: int, starts: ChosenStarts) -> bool | None:
        """For a turnaround that is not placed: True if it must be done, False if it must not, else None."""
        if turnaround not in self.bound:
            return None
        if (state := _state(self._option.get(turnaround, []), starts)) is not None:
            return state
        for rule in self._one_of:
            others = [_state(each, starts) for each in rule if turnaround not in each]
            if len(others) < len(rule) and (True in others or None not in others):
                return True not in others
        return None

    def broken(self, starts: ChosenStarts) -> bool:
        """Whether those that are placed break one of the rules."""
        if not self.bound:
            return False
        for option in self._option.values():
            if len({bool(starts[each]) for each in option if starts[each] is not None}) > 1:
                return True
        states = ([_state(each, starts) for each in rule] for rule in self._one_of)
        return any(own.count(True) > 1 or own.count(False) == len(own) for own in states)


def _state(alternative: Alternative, starts: ChosenStarts) -> bool | None:
    return next((bool(starts[each]) for each in alternative if starts[each] is not None), None)
