"""Runs a script with GNU Radio's Soapy source replaced by a stand-in for an RTL-SDR.

The arguments are the made driver's library, the script's file and its own arguments.
"""

import runpy
import sys

from gnuradio import blocks, gr, soapy
from radio import Driver

SAMPLES, KEPT, LOST = 1 << 21, 3 << 19, 1 << 17
driver = Driver(sys.argv[1])


class RtlSdr(gr.hier_block2):
    """It overflows once, and its time runs twice too fast, as that of SoapyRTLSDR 0.3.3 does."""

    def __init__(self, *arguments):
        ports = gr.io_signature(0, 0, 0), gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("rtl_sdr", *ports)
        radio = driver.source(key="RTLSDR", clock="bytes", kept=KEPT, lost=LOST)
        self.set_sample_rate, self.set_frequency = radio.set_sample_rate, radio.set_frequency
        self.connect(radio, blocks.head(gr.sizeof_gr_complex, SAMPLES), self)

    def get_setting_info(self):
        return []

    def get_gain_mode(self, channel):
        return False

    def set_gain(self, *arguments):
        pass

    set_gain_mode = set_frequency_correction = write_setting = set_gain


soapy.source = RtlSdr
sys.argv = sys.argv[2:]
runpy.run_path(sys.argv[0], run_name="__main__")
