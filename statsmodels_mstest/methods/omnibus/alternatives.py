"""The fixed set of two-regime models that the omnibus statistic averages over."""

import numpy as np

from ...switching.alternatives import HEAVY, Alternatives, spread

# A brief regime shows only if it is rare and far from the other, and a long one
# however slight it is. Heavy tails keep an outlier from drowning the evidence.
# fmt: off
ALTERNATIVES = Alternatives(*np.hstack([
    #     count  gap        ratio       share         persistence
    spread(16, (1.6, 3.0), (1.0, 1.0), (0.05, 0.30), (0.00, 0.50)),
    spread(16, (1.3, 3.0), (1.0, 1.0), (0.15, 0.50), (0.50, 0.95)),
    spread( 8, (0.2, 2.4), (1.0, 1.0), (0.20, 0.50), (0.96, 1.00)),
    spread( 8, (1.4, 3.8), (1.0, 1.0), (0.15, 0.50), (0.50, 1.00), HEAVY),

    spread( 8, (0.0, 0.0), (1.6, 2.8), (0.05, 0.35), (0.00, 0.60)),
    spread( 8, (0.0, 0.0), (1.6, 2.8), (0.15, 0.70), (0.60, 0.95)),
    spread( 8, (0.0, 0.0), (1.1, 2.6), (0.20, 0.70), (0.95, 1.00)),
    spread( 8, (0.0, 0.0), (1.4, 4.0), (0.10, 0.70), (0.80, 1.00), HEAVY),

    spread(16, (1.0, 2.3), (1.4, 2.5), (0.05, 0.30), (0.00, 0.60)),
    spread(16, (0.6, 2.0), (1.3, 2.6), (0.15, 0.70), (0.60, 1.00)),
    spread( 8, (0.6, 2.4), (1.3, 3.0), (0.10, 0.60), (0.40, 1.00), HEAVY),
]))
# fmt: on
