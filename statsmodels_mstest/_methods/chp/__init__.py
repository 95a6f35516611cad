"""The tests of Carrasco, Hu and Ploberger (2014)."""
