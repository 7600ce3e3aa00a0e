"""Race time from running form, against its baseline. After Mayerhofer et al. 2025."""
