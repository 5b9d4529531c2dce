"""The four families of models, in the book's order. None imports another, a reader or the ledger.

iid                 yearly rates that are independent, and the values of payments
short_rate          a mean-reverting short rate, and the debt that floats on it
trees, mortgage     Ho-Lee and Black-Derman-Toy trees, and the mortgages that are valued on them
lmm                 the LIBOR market model
"""
