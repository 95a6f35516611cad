"""The moment tests of Dufour and Luger (2017), `lmc` and `mmc`.

statistics  the four moments, their combination, and their null distribution
search      the regions of coefficients, and the search over them
run         the two tests
results     what they return
"""
