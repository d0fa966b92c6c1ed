"""The `fast` method: two-station continuous-flow blocks, each solved in closed form."""
