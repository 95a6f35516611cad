"""Sphinx settings. Build with: sphinx-build -W docs docs/_build"""

from statsmodels_mstest import __version__

project = "statsmodels-mstest"
author = "The statsmodels-mstest developers"
copyright = "2026, the statsmodels-mstest developers. BSD 3-Clause License"
release = version = __version__

extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc"]
exclude_patterns = ["_build", "examples", "scripts"]
default_role = "literal"

html_title = f"{project} {release}"
html_static_path = ["_static"]
html_show_sourcelink = False
html_theme_options = {
    "description": "Tests for Markov switching",
    "page_width": "1180px",
    "body_max_width": "none",
    "show_powered_by": False,
}
html_sidebars = {"**": ["about.html", "searchfield.html", "navigation.html"]}

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

# undoc-members gives the results' fields an anchor that links can point to.
autodoc_default_options = {
    "members": True,
    "undoc-members": True,
    "member-order": "bysource",
}
autodoc_typehints = "none"
numpydoc_show_class_members = False
