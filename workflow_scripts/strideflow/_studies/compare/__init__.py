"""Whether conditions or groups differ in their stride measures and mean waveforms."""
