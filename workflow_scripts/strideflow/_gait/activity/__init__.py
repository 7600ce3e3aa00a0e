"""When a runner runs, walks or stands, and at what rhythm."""
