# Least-squares consensus by clue. Arguments: a number of runs, then one CSV of scaled distances per tree.
# Prints each run's seconds and its squared error, summed over the trees and all pairs.
suppressMessages(library(clue))
arguments <- commandArgs(trailingOnly = TRUE)
distances <- lapply(arguments[-1], function(path) as.dist(unname(as.matrix(read.csv(path, header = FALSE)))))
trees <- cl_ensemble(list = lapply(distances, hclust, method = "single"))
for (run in seq_len(as.integer(arguments[1]))) {
  set.seed(run)
  spent <- system.time(consensus <- cl_consensus(trees, method = "euclidean"))
  fitted <- as.vector(cl_ultrametric(consensus))
  error <- sum(sapply(distances, function(given) sum((as.vector(given) - fitted)^2)))
  cat(sprintf("%.4f %.10f\n", spent[["user.self"]] + spent[["sys.self"]], error))
}
