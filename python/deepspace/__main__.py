"""python -m gnuradio.deepspace is gr_deepspace."""

from .cli.main import main

if __name__ == "__main__":
    main()
