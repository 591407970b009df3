# Reference values for the case-cohort example, with design weights and raked weights, from survey.
source("common.R")
suppressPackageStartupMessages(library(survey))

cohort <- example("nwtco")
cohort$sampled <- cohort$subcohort == 1 | cohort$status == 1
people <- cohort[cohort$sampled, ]
cohort$is_high <- cohort$risk_3 >= 0.15
designed <- twophase(id = list(~id, ~id), strata = list(NULL, ~status), subset = ~sampled, data = cohort)
raked <- calibrate(designed, ~ local_histology + age_months, phase = 2, calfun = "raking", epsilon = 1e-12)

measures <- function(case, design) {
  weight <- weights(design)
  # survey's cohort term has the raking factor squared, where calibreport's has it once. Both are consistent,
  # and they are equal without raking. So the cohort term is written out, and the sampling term is survey's.
  kept <- function(measure, estimate, influence, own_se, at = "") {
    sampling <- attr(vcov(svytotal(influence, design)), "phases")$phase2
    keep(case, measure, estimate, sqrt(sum(weight * influence^2) + sampling), at)
    keep(paste(case, "by survey alone"), measure, estimate, own_se, at)
  }
  mean_risk <- svymean(~risk_3, design)
  kept("expected_risk", coef(mean_risk), (people$risk_3 - coef(mean_risk)) / sum(weight), SE(mean_risk))
  for (k in 1:2) {
    within <- (people$risk_3 >= 0.15) == (k == 2)
    own <- incidence(people[within, ], 3, weight[within])
    influence <- replace(0 * weight, within, own$influence)
    kept("group_observed_risk", own$risk, influence, SE(svytotal(influence, design)), k)
  }
  whole <- incidence(people, 3, weight)
  design$phase1$sample$variables$pseudo <- whole$risk + sum(weight) * whole$influence
  line <- svyglm(
    pseudo ~ cloglog(risk_3), design, family = gaussian(make.link("cloglog")), start = c(0, 1),
    control = glm.control(epsilon = 1e-14, maxit = 200)
  )
  gradient <- model.matrix(line) * line$family$mu.eta(line$linear.predictors)
  influence <- (gradient * (line$y - line$fitted.values)) %*% solve(crossprod(gradient, weight * gradient))
  kept("calibration_slope", coef(line)[2], influence[, 2], SE(line)[2])
}

measures("case-cohort", designed)
measures("raked", raked)
save_values("sampled")
