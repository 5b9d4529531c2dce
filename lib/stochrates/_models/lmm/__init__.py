"""The LIBOR market model.

_model, _arguments      forward rates with their volatilities and correlation, and the checks on them
_abcd, _loadings        two ways to give the volatilities
_products, _payoffs     what is paid: the built-in products, and a user's own function
_steps, _roots          all that is the same on every path
_kernels, _multiply     the compiled loops over paths
_valuation              from a block of paths to values
_price, _simulate       the two kinds of run
_bias                   long steps against short ones on the same paths, which a replication measures
_in_arrears             one rate, whose moments are known exactly
"""

from ._abcd import Abcd
from ._bias import step_biases
from ._in_arrears import in_arrears_moment
from ._model import Model, sterling_2000
from ._price import price, prices
from ._products import Caplet, Fra, TriggerSwap
from ._simulate import simulate
