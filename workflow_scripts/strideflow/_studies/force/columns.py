"""The columns that the force study adds to the sample table."""

MASS = "mass_kg"
SPEED = "speed_m_s"
