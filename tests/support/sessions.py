"""Delta-DOR sessions made from their definition, with none of the product's processing."""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
import spec
from gnuradio import deepspace
from scipy.ndimage import map_coordinates

START, CARRIER = np.datetime64("2026-02-08T12:00:00", "ns"), 8.42e9
RATIOS = np.array([1 - 1 / 440, 1, 1 + 1 / 2200, 1 + 1 / 440])
MODELS = {"0528+134": (9.1e-3, 1.3e-7, -2e-11), "M061": (8.1e-3, 1.4e-7, -2e-11)}
SCANS = (("0528+134", 0, 1), ("M061", 30, 4), ("0528+134", 67, 1))
IFMS_HERTZ = 8_400_863_636, 8_420_000_000, 8_439_136_364, 8_420_000_000 + 7 * 546_875
EFFICIENCY = {1: 2 / np.pi, 2: 0.881, 8: 1}


def at(seconds):
    return START + np.timedelta64(round(seconds * 1e9), "ns")


def noise(random, count):
    return random.standard_normal(2 * count).view(complex) / 2**0.5


def white_wave(random, rate, start, seconds):
    """Returns a function of the time that has unit power in each band of `rate`, over 1.5 such."""
    count = int(1.5 * rate * (seconds + 0.2))
    spectrum = np.pad(noise(random, count), 3 * count // 2)
    fine = np.fft.ifft(np.fft.ifftshift(spectrum)) * len(spectrum) * (1.5 / count) ** 0.5
    frequencies = np.fft.fftfreq(len(fine), (seconds + 0.2) / len(fine))

    def within(centre):
        kept = np.fft.ifft(np.fft.fft(fine) * (abs(frequencies - centre) < rate / 2))
        return lambda t: map_coordinates(kept, [(t - start + 0.1) / (seconds + 0.2) * len(fine)])

    return within


def write_ifms(folder, start, rate, samples):
    """The last subchannel is tuned from the second's source. Returns a file's name."""
    name = f"NNO1_M061_2026_039_OP_E1_12{start // 60:02}{start % 60:02}"
    text = spec.IFMS_CONFIGURATION.replace("176.", f"{17_500_000 // rate}.")
    for old, hertz in zip(("= 1000 ", "= -20 ", "= 0.25 "), IFMS_HERTZ, strict=False):
        text = text.replace(old, f"= {8_420_000_000 - hertz} ")
    (folder / f"{name}_0000").write_text(text)
    whole = np.array(samples)[[0, 1, 3, 2], : len(samples[0]) // 174 * 174]
    codes, ticks = spec.codes_of(whole / 4, 8).clip(-128, 127), (43_200 + start) * 17_500_000
    fields = {"divisor": 17_500_000 // rate, "subchannel_offsets": (0, 0, 0, 7 << 26)}
    (folder / f"{name}_0001").write_bytes(b"".join(spec.ifms_records(codes, 8, ticks, **fields)))
    return f"{name}_0001"


@dataclass
class Session:
    seed: int = 0
    residual: float = 31.4e-9
    clock: float = 2.3e-6
    clock_rate: float = 2e-12
    rate: int = 16_000
    tone_rate: int = 1000
    correlation: float = 0.3
    bits: int = 2
    cn0_dbhz: float = 33
    late: float = 0.0
    """The second station's samples begin so many seconds after the second."""
    suffix: str = "prd"
    without: list = field(default_factory=list)
    """The scans and the channels that the second station lacks."""

    def lag(self, source, time):
        lag = 0
        for _ in range(3):
            sent = time - lag
            lag = np.polyval(MODELS[source][::-1], sent) + self.clock + self.clock_rate * sent
            lag = lag + self.residual * (source == "M061")
        return lag

    @property
    def bound(self):
        """The thermal error of the Delta-DOR, in seconds."""
        strength = (self.correlation * EFFICIENCY[self.bits]) ** 2 * self.rate * 0.93
        quasar = (1 - self.correlation**2 * EFFICIENCY[self.bits] ** 2) / (2 * strength) / 2
        tones = 1 / (10 ** (self.cn0_dbhz / 10) * SCANS[1][2])
        return (quasar + tones) ** 0.5 / (2 * np.pi * CARRIER * RATIOS.std() * 2)

    def _channel(self, random, source, start, seconds, hertz, phases):
        rate = self.rate if source != "M061" else self.tone_rate
        wave = white_wave(random, rate, start, seconds) if source != "M061" else None
        for station in (0, 1):
            is_ifms = station and self.suffix == "ifms"
            rate = self.rate if is_ifms else rate
            time = start + station * self.late + np.arange(seconds * rate) / rate
            lag, lo = station * self.lag(source, time), round(hertz)
            moved = min(IFMS_HERTZ, key=lambda x: abs(x - lo)) - lo if is_ifms else 0
            if wave:
                own = wave(station * hertz * MODELS[source][1] + moved)(time - lag)
                own = own * np.exp(2j * np.pi * (phases[station] - lo * lag - moved * time))
                made = self.correlation**0.5 * own + (1 - self.correlation) ** 0.5 * noise(
                    random, len(time)
                )
                yield made * (0.7 if self.bits < 8 else 0.2), rate, lo, [0.0, 0.0]
                continue
            sent = time - lag
            sky = (hertz - lo) * time - hertz * lag + hertz / CARRIER * (40 * sent + 0.2 * sent**2)
            steering = [0.37, 30.0 - 1170 * station, 0.21 - 0.1 * station]
            steering = [0, moved] if is_ifms else steering
            cycles = sky - np.polyval(steering[::-1], time) + phases[station]
            size = (10 ** (self.cn0_dbhz / 10) / rate) ** 0.5
            yield (
                (size * np.exp(2j * np.pi * cycles) + noise(random, len(time))) / (4 + 2 * size),
                rate,
                lo,
                steering,
            )

    def write(self, folder):
        """Returns the two observation files and the model."""
        random = np.random.default_rng(self.seed)
        phases, lists = random.random((4, 2)), [deepspace.Observation(x) for x in ("DS24", "DS54")]
        for number, (source, start, seconds) in enumerate(SCANS, 1):
            place = (None, None, CARRIER) if source == "M061" else (82.7, 13.5, 0.0)
            for each in lists:
                each.scans.append(
                    deepspace.Scan(number, source, at(start), at(start + seconds), *place)
                )
            subchannels = []
            for channel, ratio in enumerate(RATIOS):
                made = self._channel(
                    random, source, start, seconds, CARRIER * ratio, phases[channel]
                )
                for station, (samples, rate, lo, terms) in enumerate(made):
                    if station and self.suffix == "ifms":
                        subchannels.append(samples)
                        continue
                    name = f"s{station}n{number}c{channel}.{self.suffix if station else 'prd'}"
                    lists[station].scans[-1].channels.append(
                        deepspace.Channel(name, True, Fraction(0))
                    )
                    if station and {number, (number, channel)} & set(self.without):
                        continue
                    bits = (
                        {"bits": 8 if source == "M061" else self.bits}
                        if name.endswith(("prd", "rsr"))
                        else {}
                    )
                    with deepspace.create(
                        folder / name, sample_rate=rate, overwrite=True, **bits
                    ) as out:
                        tuning = {"epoch": START, "lo": lo, "phase": terms}
                        out.write(
                            samples.astype("c8"),
                            time=at(start + station * self.late),
                            downconversion=tuning,
                        )
            if subchannels:
                name = write_ifms(folder, start, self.rate, subchannels)
                lists[1].scans[-1].channels.append(deepspace.Channel(name))
        for each in lists:
            each.write(folder / f"{each.station}.obs", overwrite=True)
        rows = [
            f"{at(t)},{name},{float(np.polyval(terms[::-1], t))!r}\n"
            for name, terms in MODELS.items()
            for t in range(-10, 90, 10)
        ]
        (folder / "delays.csv").write_text("".join(["time,source,delay_s\n", *rows]))
        return folder / "DS24.obs", folder / "DS54.obs", folder / "delays.csv"

    def correlated(self, folder, **options):
        *listings, model = self.write(folder)
        return deepspace.correlate(*listings, delays=model, **options).rows


def drawn(seed, **changes):
    """A session with another clock, another error and another start between two samples."""
    random = np.random.default_rng(1000 + seed)
    own = {
        "residual": random.uniform(-100e-9, 100e-9),
        "clock": random.uniform(-9e-4, 9e-4),
        "clock_rate": random.uniform(-1e-10, 1e-10),
        "late": round(random.uniform(0, 5e-5), 9),
    }
    return Session(seed, **own | changes)
