"""Every harness, by name."""

from . import containers, packets, recordings, resynchronisation, telemetry, texts

HARNESSES = {
    name: harness
    for module in (containers, packets, recordings, resynchronisation, telemetry, texts)
    for name, harness in module.HARNESSES.items()
}
