# Runs an R peer: Rscript peer_driver.R NAME PAIRS ANSWERS. peers.py describes the two files.

arguments <- commandArgs(trailingOnly = TRUE)

as_dendrogram <- function(text) {
  rows <- matrix(scan(text = text, quiet = TRUE), ncol = 4, byrow = TRUE)
  n <- nrow(rows) + 1
  nodes <- rows[, 1:2]
  merge <- matrix(as.integer(ifelse(nodes < n, -nodes - 1, nodes - n + 1)), ncol = 2)
  tree <- list(merge = merge, height = rows[, 3], order = seq_len(n), labels = paste0("t", seq_len(n) - 1))
  as.dendrogram(structure(tree, class = "hclust"))
}

peer <- switch(arguments[1],
  dendextend = list(
    read = function(fields) lapply(fields[1:2], as_dendrogram),
    untangle = function(trees) dendextend::untangle(trees[[1]], trees[[2]], method = "step2side"),
    leaves = labels
  ),
  phytools = list(
    read = function(fields) lapply(fields[3:4], function(text) ape::read.tree(text = text)),
    untangle = function(trees) phytools::cophylo(trees[[1]], trees[[2]])$trees,
    leaves = function(tree) tree$tip.label[Filter(function(node) node <= ape::Ntip(tree), tree$edge[, 2])]
  )
)
suppressPackageStartupMessages(library(arguments[1], character.only = TRUE))

orders <- function(trees) sapply(1:2, function(side) paste(peer$leaves(trees[[side]]), collapse = " "))

answer <- function(line) {
  trees <- peer$read(strsplit(line, "\t", fixed = TRUE)[[1]])
  began <- Sys.time()
  result <- peer$untangle(trees)
  seconds <- as.numeric(Sys.time() - began, units = "secs")
  c(sprintf("%.6f", seconds), orders(trees), orders(result))
}

for (line in readLines(arguments[2])) {
  fields <- tryCatch(answer(line), error = function(error) gsub("\\s+", " ", conditionMessage(error)))
  cat(paste0(paste(fields, collapse = "\t"), "\n"), file = arguments[3], append = TRUE)
}
