"""Who is running, and is this the same runner? After Mayerhofer et al. 2025."""
