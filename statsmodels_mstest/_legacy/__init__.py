"""Opening the pickles of earlier releases. Nothing here runs for new results.

A pickle names each object's module, class and fields. Each class's ``__setstate__``
passes an old state through a function of this package, which returns today's fields.

===================  ==================================================================
modules.py           The old names of modules that have moved
results.py           The notes and the null hypothesis of any test, before version 3
likelihood_ratio.py  The estimates of version 1, which had no `SwitchingFit`
fits.py              A `SwitchingFit` of version 2, 3 or 4
model_data.py        The last rows of data that such a fit holds
===================  ==================================================================
"""
