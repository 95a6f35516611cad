"""The tests themselves: arrays in, arrays out.

Equation and table numbers are those of Dufour and Luger (2017).
"""
