# Rscript peers.R SECONDS TABLE PEER ANSWER [PEER ANSWER ...]
#
# TABLE is a CSV file with a row for each game. Each ANSWER gets the peer's processor time, and then a line
# "source target sign" for each edge, with players counted from 0. A peer that runs out of time leaves it empty.

arguments <- commandArgs(trailingOnly = TRUE)
limit <- as.numeric(arguments[1])
actions <- as.matrix(read.csv(arguments[2], header = FALSE))
games <- nrow(actions)

# Each returns a matrix of signed weights. All keep their defaults, but that ggmModSelect's
# stepwise search, which refits the model for every pair, is left out above 50 players.
peers <- list(
  EBICglasso = function() qgraph::EBICglasso(cor(actions), games, verbose = FALSE),
  ggmModSelect = function() qgraph::ggmModSelect(cor(actions), games, stepwise = ncol(actions) <= 50, verbose = FALSE)$graph,
  RIC = function() {
    chosen <- huge::huge.select(huge::huge(actions, verbose = FALSE), criterion = "ric", verbose = FALSE)
    as.matrix(chosen$refit) * cor(actions)
  }
)

# Loading is no part of a peer's time.
for (package in c("qgraph", "huge")) loadNamespace(package)
used <- function() sum(proc.time()[c("user.self", "sys.self")])

for (at in seq(3, length(arguments), by = 2)) {
  set.seed(1)
  start <- used()
  weights <- tryCatch(
    {
      setTimeLimit(cpu = limit, transient = TRUE)
      suppressWarnings(peers[[arguments[at]]]())
    },
    error = function(failure) if (used() - start < limit) stop(failure),
    finally = setTimeLimit()
  )
  lines <- character()
  if (!is.null(weights)) {
    seconds <- used() - start
    edges <- which(weights != 0 & upper.tri(weights), arr.ind = TRUE)
    lines <- c(sprintf("%.3f", seconds), paste(edges[, 1] - 1, edges[, 2] - 1, sign(weights[edges])))
  }
  # Renamed into place, so that an interrupted run leaves no half answer in the cache.
  partial <- paste0(arguments[at + 1], ".partial")
  writeLines(lines, partial)
  invisible(file.rename(partial, arguments[at + 1]))
}
