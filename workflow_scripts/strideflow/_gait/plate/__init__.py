"""The force plate: its stances, its measures, and its lag behind the sensors."""
