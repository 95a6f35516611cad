"""Sphinx settings. Build with: sphinx-build -W docs docs/_build"""

project = "statsmodels-mstest"
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc"]
exclude_patterns = ["_build", "examples", "scripts"]
default_role = "literal"
html_theme_options = {"page_width": "1180px", "body_max_width": "none"}

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"
numpydoc_show_class_members = False
