"""How modules came about, or why there is only one. This file imports nothing, so a saved result opens quickly."""

# Joined from the groups; found among the nodes, as they beat shuffles; the connected components.
JOINED, SHUFFLES, COMPONENTS = "joined", "shuffles", "components"
# None, as the groups are roles; none, as nothing beats chance.
ROLES, CHANCE = "roles", "chance"
BASES = JOINED, SHUFFLES, COMPONENTS, ROLES, CHANCE
