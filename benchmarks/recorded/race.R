# One race of irace's over all systems, for each seed: Rscript race.R COSTS.csv CONFIDENCE FIRST RUNS
# Prints the chosen column, counted from 0, and the evaluations made.
suppressMessages(library(irace))
given <- commandArgs(TRUE)
costs <- as.matrix(read.csv(given[1], header = FALSE))
systems <- as.character(seq_len(ncol(costs)))
parameters <- readParameters(text = sprintf('system "" c (%s)', paste(systems, collapse = ",")))
for (seed in seq_len(as.integer(given[4]))) {
  evaluations <- 0
  evaluate <- function(experiment, scenario) {
    evaluations <<- evaluations + 1
    list(cost = costs[as.integer(experiment$instance), as.integer(experiment$configuration$system)])
  }
  set.seed(seed)
  scenario <- list(
    targetRunner = evaluate, instances = seq_len(nrow(costs)), deterministic = TRUE,
    initConfigurations = data.frame(system = sample(systems)), nbConfigurations = ncol(costs),
    # One race, on the means, until one system is left or the cases run out.
    nbIterations = 1, minNbSurvival = 1, elitist = FALSE, maxExperiments = length(costs),
    testType = "t-test", confidence = as.numeric(given[2]), firstTest = as.integer(given[3]),
    seed = seed, logFile = "", quiet = TRUE
  )
  invisible(capture.output(elites <- suppressWarnings(irace(scenario, parameters))))
  cat(as.integer(elites$system[1]) - 1, evaluations, "\n")
}
