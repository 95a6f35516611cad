"""What the results of all tests share: notes, conclusions, tables and plots.

Users pickle results, so their class names, modules and fields are a stored format.
"""
