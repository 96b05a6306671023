"""From the frequency of a signal that passes a limb to the atmosphere there."""
