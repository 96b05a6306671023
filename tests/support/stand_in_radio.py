"""Runs a script with GNU Radio's Soapy source replaced by a stand-in for an RTL-SDR.

The arguments are the script's file and its own arguments.
"""

import runpy
import sys

import numpy as np
from flow import tagged
from gnuradio import gr, soapy

SAMPLES, OVERFLOW_AT, LOST = 1 << 21, 1 << 19, 1 << 17


class RtlSdr(gr.hier_block2):
    """Tags as gr-soapy does: at the start and after an overflow, with no srcid.

    SoapyRTLSDR 0.3.3 gives the time from a count that starts at zero and goes up by two a sample.
    """

    def __init__(self, *arguments):
        ports = gr.io_signature(0, 0, 0), gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("rtl_sdr", *ports)

    def set_sample_rate(self, channel, rate):
        self.rate = float(rate)

    def set_frequency(self, channel, frequency):
        tags = {}
        for sample, lost in ((0, 0), (OVERFLOW_AT, LOST)):
            seconds, fraction = divmod(2 * (sample + lost) / self.rate, 1)
            time = int(seconds), fraction
            tags[sample] = {"rx_time": time, "rx_rate": self.rate, "rx_freq": float(frequency)}
        noise = np.random.default_rng(1).normal(0, 0.1, 2 * SAMPLES).view(complex)
        self.connect(tagged(noise, tags), self)

    def get_setting_info(self):
        return []

    def get_gain_mode(self, channel):
        return False

    def set_gain(self, *arguments):
        pass

    set_gain_mode = set_frequency_correction = write_setting = set_gain


soapy.source = RtlSdr
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")
