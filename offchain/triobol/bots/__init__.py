"""Bot jurors and a keeper, which act only through a chain."""
