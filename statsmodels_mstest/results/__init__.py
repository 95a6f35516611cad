"""The results classes, with their tables and plots.

Users pickle these objects, so their class names, modules and fields are a stored
format. They hold only built-in types, arrays and a pandas index.
"""
