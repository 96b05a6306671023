"""The constants of a body and of its gas."""

from dataclasses import dataclass, fields
from typing import Any

from ...core.errors import ArgumentError
from ...core.options import kinds
from ...core.options.table import Option


@dataclass(frozen=True)
class Body:
    """A sphere with a gas of one composition. Heights count from `radius_km`."""

    name: str
    radius_km: float
    gm: float
    refractive_volume: float
    molecular_mass: float
    top_temperature: float
    top_temperature_sigma: float
    gas_top_km: float
    ionosphere_top_km: float

    @classmethod
    def named(cls, name: str, **constants: float) -> "Body":
        """Mars or Venus with any constants changed, or another body with all of them."""
        names = [each.name for each in fields(cls)[1:]]
        given = dict(zip(names, _SHIPPED.get(name.lower(), ()), strict=False)) | constants
        if missing := [f"`{each}`" for each in names if each not in given]:
            raise ArgumentError(
                f"the body {name!r} is neither mars nor venus, so it needs {', '.join(missing)}"
            )
        if given["gas_top_km"] >= given["ionosphere_top_km"] / 2:
            raise ArgumentError("`gas_top_km` must be less than half of `ionosphere_top_km`")
        return cls(name, **given)

    @classmethod
    def take_from(cls, options: dict[str, Any]) -> "Body":
        if not options.get("body"):
            raise ArgumentError("give `body`, such as mars or venus")
        given = {x.name: options.pop(x.name, None) for x in BODY_OPTIONS}
        return cls.named(given.pop("body"), **{k: v for k, v in given.items() if v is not None})


_SHIPPED = {
    "mars": (3389.5, 42828.37, 1.805e-29, 7.221e-26, 165.0, 35.0, 70.0, 560.0),
    "venus": (6051.8, 324858.59, 1.7953e-29, 7.21e-26, 200.0, 30.0, 100.0, 750.0),
}
_HELP = {
    "radius_km": "The body's mean radius.",
    "gm": "Its mass times the constant of gravitation, in km³/s².",
    "refractive_volume": "The gas's refractive index less one, over its number density, in m³.",
    "molecular_mass": "The mean mass of a molecule, in kg.",
    "top_temperature": "The guess of the temperature at the top of the gas's profile, in K.",
    "top_temperature_sigma": "The uncertainty of that guess, in K.",
    "gas_top_km": "The height below which there is taken to be no plasma.",
    "ionosphere_top_km": "The height above which a ray is taken to be straight.",
}
BODY_OPTIONS = (
    Option(
        name="body",
        kind=kinds.TEXT,
        label="Body",
        help="mars or venus. Any other needs all the constants, and its name in any kernels.",
    ),
    *(
        Option(name=name, kind=kinds.above_zero(kinds.NUMBER), label=name, help=text)
        for name, text in _HELP.items()
    ),
)
