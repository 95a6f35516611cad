"""The moment tests of Dufour and Luger (2017), local and maximized."""
