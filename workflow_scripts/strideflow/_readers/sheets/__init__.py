"""Read the recordings and runners sheets into a cohort."""
