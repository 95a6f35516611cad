"""Stored results: how they are pickled, and how those of earlier releases open.

A public object reduces to ``statsmodels_mstest._restore(kind, version, record)``. Its
pickle names no class of ours or of pandas, so any of them can move or change.

==============  ======================================================================
records.py      Every kind of record, with the name of each entry
plain.py        Arrays and pandas objects as dicts, lists, text and numbers
stand_ins.py    Inert classes under the names that pickles of formats 1 to 4 hold
migrations.py   From their fields to today's records; dicts in, dicts out
old_fits.py     The same for a `SwitchingFit`, and old_data.py for the data in it
==============  ======================================================================

To add a field, name it in `records.py`, and say in `migrations.ADDED` what stands for
it in older results. Once a format is released, any change of it needs a new `VERSION`
and a step in `_restore`.
"""
