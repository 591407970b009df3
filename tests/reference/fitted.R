# Coefficients and predictions of models fitted to flchain, from riskRegression::CSC, cmprsk::crr and coxph.
source("common.R")
suppressPackageStartupMessages({
  library(prodlim)
  library(riskRegression)
  library(cmprsk)
})

cohort <- example("flchain")[seq(1, 4383, 3), ]
# Quarters of a year, so that many times are tied.
cohort$time <- ceiling(cohort$time * 4 + 1e-9) / 4
people <- data.frame(age = c(55, 70, 85), sex = c("female", "male", "female"), kappa = c(1, 1.5, 3))
times <- c(2, 10)
places <- as.vector(outer(1:3, times, paste))
terms <- ~ age + sex + log(kappa)

for (ties in c("efron", "breslow")) {
  fit <- CSC(update(terms, Hist(time, status) ~ .), cohort, ties = ties)
  case <- paste("cause-specific", ties)
  keep(case, "coefficient", coef(fit$models[[1]]), at = 1:3)
  keep(case, "competing_coefficient", coef(fit$models[[2]]), at = 1:3)
  for (cause in 1:2) {
    risks <- predict(fit, people, times = times, cause = cause, product.limit = TRUE)$absRisk
    keep(case, c("risk", "competing_risk")[cause], risks, at = places)
  }
}

fit <- coxph(update(terms, Surv(time, status == 1) ~ .), cohort)
keep("cox", "coefficient", coef(fit), at = 1:3)
keep("cox", "risk", t(1 - summary(survfit(fit, people), times = times)$surv), at = places)

columns <- function(frame) with(frame, cbind(age, sex == "male", log(kappa)))
fit <- crr(cohort$time, cohort$status, columns(cohort), gtol = 1e-12, maxiter = 100)
curves <- predict(fit, columns(people))
keep("fine-gray", "coefficient", fit$coef, at = 1:3)
keep("fine-gray", "risk", t(curves[findInterval(times, curves[, 1]), -1]), at = places)

save_values("fitted")
