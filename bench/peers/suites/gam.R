# Usage: Rscript gam.R TABLE CORES. Prints, for each way of bam, its seconds and each unit's mean log-likelihood.
suppressMessages(library(mgcv))
arguments <- commandArgs(TRUE)
data <- read.csv(arguments[1])
knots_of <- function(x) (1 - seq(-3, 10) / 7) * min(x) + seq(-3, 10) / 7 * max(x)
knots <- lapply(data[c("position", "speed")], knots_of)
for (discrete in c(FALSE, TRUE)) {
  fit <- function(unit) {
    own <- data.frame(position = data$position, speed = data$speed, y = data[[unit]])
    model <- bam(y ~ s(position, bs = "bs", k = 10) + s(speed, bs = "bs", k = 10), poisson, own,
                 knots = knots, discrete = discrete)
    mean(dpois(own$y, fitted(model), log = TRUE))
  }
  seconds <- system.time(scores <- parallel::mclapply(names(data)[-(1:2)], fit, mc.cores = as.integer(arguments[2])))
  cat(seconds[["elapsed"]], format(unlist(scores), digits = 15), "\n")
}
