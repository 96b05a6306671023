"""Every harness, by name."""

from . import recordings, resynchronisation, telemetry, texts

HARNESSES = (
    recordings.HARNESSES | resynchronisation.HARNESSES | telemetry.HARNESSES | texts.HARNESSES
)
