"""Running style per sensor and fused. After Rahimi Taghanaki et al. 2021."""
