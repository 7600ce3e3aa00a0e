"""Turn sensor files into signals with known units, rates and gaps."""
