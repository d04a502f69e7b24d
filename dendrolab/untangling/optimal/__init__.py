"""The optimal method, a file for each stage. `solver` runs them in order; docs/optimal.md explains them."""
