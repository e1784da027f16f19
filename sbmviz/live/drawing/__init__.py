"""Layouts, rasterising and the order of blocks: the arrays that the plots draw."""
