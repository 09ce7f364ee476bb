"""Which models run on which cases: the selection flags that most commands share."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from splitbench.errors import InputError, SplitbenchWarning, unknown
from splitbench.harness.batch import Run
from splitbench.scenarios.loading import load_scenario
from splitbench.scenarios.scenario import QUANTITIES, Case, Scenario
from splitbench.scenarios.suites import suite as load_suite
from splitbench.scenarios.values import listed, number
from splitbench.schemes.deposition import DEPOSITIONS
from splitbench.schemes.loading import load_deposition, load_model, load_scheme, load_splitting
from splitbench.schemes.model import PAPER_DEPOSITIONS, PAPER_SCHEMES, PAPER_SPLITTINGS, Model
from splitbench.schemes.registry import scheme_names
from splitbench.schemes.splitting import PRESETS

Named = TypeVar("Named")


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Each field takes one value or several. An axis that is left out takes the paper's values; "all" takes every one.

    Paths are relative to `folder`.
    """

    scheme: Any = None
    splitting: Any = None
    deposition: Any = None
    model: Any = None
    scenario: Any = None
    suite: Any = None
    courant: Any = None
    quantity: str | None = None
    folder: Path = Path()

    def models(self, consistent: bool = True) -> list[Model]:
        models = [load_model(source, self.folder) for source in listed(self.model)]
        if not models or any(listed(axis) for axis in (self.scheme, self.splitting, self.deposition)):
            schemes = self._axis(self.scheme, PAPER_SCHEMES.values(), scheme_names(), load_scheme)
            splittings = self._axis(self.splitting, PAPER_SPLITTINGS, PRESETS, load_splitting)
            formulas = self._axis(self.deposition, PAPER_DEPOSITIONS.values(), DEPOSITIONS, load_deposition)
            models += [Model.of(s, order, formula) for formula, s, order in product(formulas, schemes, splittings)]
        for model in models:
            if consistent and not model.scheme.whole_step and (cause := model.splitting.inconsistency()):
                raise InputError(f"splitting '{model.splitting.name}': {cause}, but each process must act for 1")
        return list({model.label: model for model in models}.values())

    def scenarios(self) -> list[Scenario]:
        chosen = [scenario for name in listed(self.suite) for scenario in load_suite(str(name))]
        chosen += [load_scenario(source, self.folder) for source in listed(self.scenario)]
        by_name: dict[str, Scenario] = {}
        for scenario in chosen or load_suite("paper"):
            first = by_name.setdefault(scenario.name, scenario)
            if first is not scenario and (first.digest, first.courants) != (scenario.digest, scenario.courants):
                raise InputError(f"two different scenarios are named '{scenario.name}'. Rename one")
        quantity = self.quantity and choice("quantity", self.quantity, QUANTITIES)
        return [scenario.scoring(quantity) for scenario in by_name.values()]

    def courants(self) -> tuple[float, ...]:
        return tuple(dict.fromkeys(number("courant", value) + 0.0 for value in listed(self.courant)))

    def cases(self) -> list[Case]:
        return [case for scenario in self.scenarios() for case in scenario.cases(self.courants())]

    def runs(self) -> list[Run]:
        """Each model on each case. With "all" schemes, those that do not suit a case are left out with a warning."""
        cases = self.cases()
        return suited_runs(self.models(), cases, lenient=any(map(_is_all, listed(self.scheme))))

    def _axis(
        self, given: Any, default: Iterable[str], every: Iterable[str], load: Callable[..., Named]
    ) -> list[Named]:
        sources = [each for source in listed(given) or default for each in (every if _is_all(source) else [source])]
        loaded: dict[str, tuple[Any, Named]] = {}
        for source in sources:
            item = load(source, self.folder)
            name = item.name  # type: ignore[attr-defined]
            first = loaded.setdefault(name, (source, item))[0]
            if first != source and not getattr(item, "trusted", isinstance(source, str | int)):
                raise InputError(f"two different choices are both named '{name}'. Rename one")
        return [item for _, item in loaded.values()]


def suited_runs(models: list[Model], cases: list[Case], lenient: bool) -> list[Run]:
    runs, left_out = [], {}
    for case, model in product(cases, models):
        if not (cause := unsuited(model, case)):
            runs.append(Run(model, case))
        elif lenient:
            left_out[model.scheme.name] = cause
        else:
            raise InputError(cause)
    if not runs:
        raise InputError(next(iter(left_out.values())))
    for cause in left_out.values():
        warnings.warn(f"left out: {cause}", SplitbenchWarning, stacklevel=2)
    return runs


def unsuited(model: Model, case: Case) -> str:
    """Why the model cannot run the case; empty if it can."""
    scheme = model.scheme
    if case.scenario.wind_profile is not None and not scheme.face_winds:
        return f"{case.scenario.name} has winds that vary in space, but {scheme.name} does not declare face winds"
    largest = case.largest_courant * max((max(step, default=0) for step in model.splitting.advections), default=0)
    if largest > scheme.claims.max_courant * (1 + 1e-12):
        hint = "" if scheme.trusted else ". If it is stable there, declare max-courant"
        return (
            f"{case}: the Courant number {largest:g} is past the limit of {scheme.name}, "
            f"{scheme.claims.max_courant:g}{hint}"
        )
    return ""


def choice(kind: str, value: Any, known: Iterable[str]) -> str:
    name = str(value).strip().lower()
    if name not in known:
        raise InputError(unknown(kind, str(value), known))
    return name


def choices(kind: str, values: Any, known: Iterable[str], default: str) -> list[str]:
    return list(dict.fromkeys(choice(kind, value, known) for value in listed(values) or [default]))


def _is_all(source: Any) -> bool:
    return isinstance(source, str) and source.lower() == "all"
