"""python -m gnuradio.deepspace is gr_deepspace."""

from .cli.main import main

main()
