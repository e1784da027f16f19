"""The objectives: what each model is, its terms as data for the kernels, and a recount in numpy."""
