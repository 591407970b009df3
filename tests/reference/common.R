# What the scripts beside it share. Run each in this folder, as in:  Rscript examples.R
suppressPackageStartupMessages(library(survival))

example <- function(name) read.csv(file.path("../../calibreport/examples", paste0(name, ".csv")))

values <- NULL
keep <- function(case, measure, estimate, se = NA, at = "") {
  values <<- rbind(values, data.frame(case, measure, at, estimate = as.vector(estimate), se = as.vector(se)))
}
save_values <- function(name) {
  values[c("estimate", "se")] <- signif(values[c("estimate", "se")], 10)
  write.csv(values, paste0(name, ".csv"), row.names = FALSE, na = "")
}

# The Aalen-Johansen risk, with each person's influence on it.
incidence <- function(people, horizon, weight = rep(1, nrow(people))) {
  people <- data.frame(time = people$time, state = factor(people$status, 0:2), weight, id = seq_len(nrow(people)))
  fit <- survfit(Surv(time, state) ~ 1, people, weights = weight, id = id, influence = TRUE)
  step <- findInterval(horizon, fit$time)
  # The influences have one more time than the curve.
  list(risk = fit$pstate[step, 2], influence = fit$influence.pstate[, step + 1, 2])
}

cloglog <- function(risk) log(-log(1 - risk))
