simulations: 19
