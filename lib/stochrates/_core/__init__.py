"""What the models share. Nothing here knows a model.

checks              validation of arguments, and `InputError`
curve               the curve of discount factors
montecarlo          random streams, Sobol' points and estimates
examples            the data files that ship with the library
compiling, status   Numba's cache, and the line that tells a waiting person why
"""
