"""`LineModel`: the parts together, and the figures that can be limited or minimised."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from albp.solver.base.model.copies import Copies
from albp.solver.base.model.frame import LONGEST, Frame, total, weighted
from albp.solver.base.model.places import Places
from albp.solver.base.model.rules import RuleModel
from albp.solver.base.model.schedule import Schedule
from albp.solver.base.model.sequence import Sequence
from albp.solver.base.model.staff import Staff
from albp.solver.base.plan import Plan, make_plan
from albp.solver.base.problem import FREE
from albp.solver.base.runner import SOUND


class LineModel:
    """All plans within a frame that obey the line's rules. The caller sets the objective.

    Without `waiting`, the cycle bounds only the loads of a crew.

    Attributes:
        limited: for each limited sum, its flags, their true weights and its limit.
        sound: whether our own constraints keep to the numbers on which CP-SAT is believed.
    """

    def __init__(self, frame: Frame, waiting: bool = True) -> None:
        self.frame, self.cp, self.problem = frame, frame.cp, frame.problem
        self.places = Places(frame)
        self.staff = Staff(frame, self.places)
        self.sequence = Sequence(frame, self.places) if self.problem.has_setups else None
        self.schedule = None
        if waiting and frame.data.seats > 1:
            self.schedule = Schedule(frame, self.staff, self.sequence)
        self.limited: list[tuple[list[Any], list[int], int]] = []
        self.sound = all(room < SOUND - 1 for _, room in self.problem.amounts)
        self.copies = None
        if self.problem.parallel > 1 or self.problem.line.confidence:
            self.copies = Copies(frame, self.places, self.staff)
        else:
            self._fit_loads()
        RuleModel(frame, self.places.at, self.places.position)

    def work(self, seat: tuple[int, int], kind: int, model: int) -> Any:
        """The task time in a seat for one product, if this kind of worker has it."""
        tasks = self.places.seated[seat]
        return weighted(tasks.values(), self.frame.times[kind, model, list(tasks)])

    def _setups(self, seat: tuple[int, int], exactly: bool = False) -> Any:
        """At least the setup time in a seat."""
        if not self.sequence:
            return 0
        frame, shares = self.frame, []
        for task, here in self.places.seated[seat].items():
            share, setup = frame.number(frame.longest), self.sequence.setup[task]
            self.cp.add(share == setup if exactly else share >= setup).only_enforce_if(here)
            if exactly:
                self.cp.add(share == 0).only_enforce_if(~here)
            shares.append(share)
        return frame.number(frame.longest, total(shares))

    def _fit_loads(self) -> None:
        """Each worker's tasks and setups fit in the cycle, for every model.

        A load counts under the condition that its kind of worker is hired, so a full seat rules
        out the slow ones at once.
        """
        frame, cp, problem = self.frame, self.cp, self.problem
        least = np.where(frame.able[:, None], frame.times, frame.longest).min(axis=0)
        others = (min(len(self.places.seated), problem.workers) - 1) * frame.cycle
        needed = least.sum(axis=1).clip(max=frame.longest * len(self.places.seated) + 1).tolist()
        for seat, tasks in frame.each(self.places.seated.items()):
            setups = self._setups(seat)
            for model in range(problem.models):
                work = weighted(tasks.values(), least[model, list(tasks)])
                cp.add(work + setups <= frame.cycle)
                # What the others cannot do is left for this seat. On a full line that is much.
                rest = cp.add(work + others >= needed[model])
                if problem.workers < len(self.places.seated):
                    rest.only_enforce_if(self.staff.used[seat])
                for kind in range(problem.kinds) if problem.kinds > 1 else ():
                    fits = self.work(seat, kind, model) + setups <= frame.cycle
                    cp.add(fits).only_enforce_if(self.staff.hired[seat][kind])
        setups = total(self.sequence.setup) if self.sequence else 0
        cp.add(max(needed) + setups <= others + frame.cycle)
        cp.add(max(needed) + setups <= frame.longest * total(self.staff.counts))

    def figure(self, name: str, most: int) -> tuple[Any, int]:
        """Limit one of `figures.figure`. Gives it as an expression, and that expression's unit."""
        unit = 1
        if name == "cycle":
            expression, unit = self.frame.cycle, self.frame.grid
        elif name == "stations":
            parallel = self.problem.parallel > 1
            expression = self.copies.workers if self.copies and parallel else self.places.length
        elif name == "unevenness":
            expression, unit = self._unevenness(), self.frame.grid**2
            # On a grid, each task and setup may put a load out by a step either way.
            error = 4 * self.problem.size * (self.frame.grid - 1)
            most = (math.isqrt(most) + 1 + error) ** 2 if error else most
            most = min(most, unit * len(self.places.seated) * self.frame.longest**2)
            self.sound &= not error and len(self.places.seated) * self.frame.longest**2 < SOUND
        else:
            flags, weights = self._terms(name)
            self.limited.append((flags, weights, most))
            unit = math.gcd(*weights) or 1
            unit *= min(most, sum(weights)) // unit // LONGEST + 1
            expression = weighted(flags, [min(w // unit, most // unit + 1) for w in weights])
            most = min(most, sum(weights), unit * LONGEST)
        self.cp.add(expression <= most // unit)
        return expression, unit

    def _terms(self, name: str) -> tuple[list[Any], list[int]]:
        """A figure that is a sum, as flags and their true weights."""
        if name == "setups":
            steps = [s for steps in self.sequence.steps for s in steps] if self.sequence else []
            return [step.flag for step in steps], [step.setup for step in steps]
        if name == "cost":
            flags = [flag for hired in self.staff.hired.values() for flag in hired]
            return flags, self.frame.data.wages[:-1].tolist() * len(self.staff.hired)
        if name == "workers":
            flags = list(self.staff.used.values())
        else:  # moves
            flags = [
                ~self.frame.one_of([flag for (at, _), flag in places.items() if at == today])
                for today, places in zip(self.problem.today.tolist(), self.places.at, strict=True)
                if today != FREE
            ]
        return flags, [1] * len(flags)

    def _unevenness(self) -> Any:
        frame, cp, loads = self.frame, self.cp, {}
        for seat, hired in self.staff.hired.items():
            setups = self._setups(seat, exactly=True)
            works = [frame.number(frame.longest) for _ in range(self.problem.models)]
            for model, work in enumerate(works):
                cp.add(work == 0).only_enforce_if(~self.staff.used[seat])
                for kind, flag in enumerate(hired):
                    cp.add(work == self.work(seat, kind, model) + setups).only_enforce_if(flag)
            loads[seat] = frame.number(frame.longest)
            cp.add_max_equality(loads[seat], works)
        largest, squares = frame.number(frame.longest), []
        cp.add_max_equality(largest, loads.values())
        for seat, load in loads.items():
            shortfall = frame.number(frame.longest)
            cp.add(shortfall >= largest - load).only_enforce_if(self.staff.used[seat])
            squares.append(frame.number(frame.longest**2))
            cp.add_multiplication_equality(squares[-1], shortfall, shortfall)
        return total(squares)

    def hint(self, plan: Plan) -> None:
        for task, places in enumerate(self.places.at):
            for place, chosen in places.items():
                self.cp.add_hint(chosen, place == (plan.position[task], plan.lane[task]))

    def plan(self, value: Callable[[Any], int]) -> Plan:
        """The plan that a solution stands for."""
        chosen = [next(place for place in at if value(at[place])) for at in self.places.at]
        position, lane = np.array(chosen).T
        staff = np.zeros((self.frame.stations, self.frame.data.seats), np.int64)
        for seat, kinds in self.staff.hired.items():
            staff[seat] = np.argmax([value(hired) for hired in kinds])
        rank = np.arange(self.problem.size)
        if self.sequence:
            rank = np.array([value(rank) for rank in self.sequence.rank])
        elif self.schedule:
            rank = np.argsort(self.schedule.order(value))
        plan = make_plan(self.problem, rank, position, lane, staff)
        return self.copies.staffed(plan, value) if self.copies else plan
