"""What every simulation shares.

blocks      random streams, and blocks of paths on several cores
estimate    a mean with its standard error
sampler     Sobol' points or pseudo-random numbers, through a Brownian bridge
strata      the least noise that evenly spread points can have
kernels     the sampler's compiled loops
"""
