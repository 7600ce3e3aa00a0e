"""What the force study needs of the sheets."""

MASS = "mass_kg"
SPEED = "speed_m_s"
FEWEST_RUNNERS = 3
