"""Foot posture from foot and shank sensors. After Xiang et al. 2023."""
