"""The Markov chain of Peixoto 2020: one move in each file, and the sweep that mixes them."""
