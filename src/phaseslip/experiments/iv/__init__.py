"""The I-V curve on a ramp of the bias."""
