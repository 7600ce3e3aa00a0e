rule identification:
    """Who is running, and is this the same runner? After Mayerhofer et al. 2025."""
    input:
        lambda wildcards: project.results("identification"),
