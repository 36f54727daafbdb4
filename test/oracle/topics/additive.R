# Fits the cases that additive.py writes, on the same knots as Tetrode's bases. Usage: Rscript additive.R IN OUT
suppressMessages(library(mgcv))
files <- commandArgs(TRUE)
case <- jsonlite::fromJSON(files[1])
data <- as.data.frame(case$data)
family <- switch(case$family, Poisson = poisson(), Gaussian = gaussian(), Bernoulli = binomial(),
                 Gamma = Gamma("log"), NegativeBinomial = negbin(1))
open_knots <- function(k) seq(-3, k) / (k - 3)

if (is.null(case$penalties)) {
  fit <- bam(y ~ s(a, bs = "bs", k = 10) + s(b, bs = "bs", k = 7) + s(angle, bs = "cc", k = 9) + z + offset(o),
             family, data, knots = list(a = open_knots(10), b = open_knots(7), angle = seq(0, 1, length.out = 9)),
             scale = if (case$family == "NegativeBinomial") 1 else 0,
             control = gam.control(epsilon = 1e-12))
  report <- summary(fit)
  grid <- seq(0, 1, length.out = 7)
  parts <- predict(fit, data.frame(a = grid, b = grid, angle = grid, z = 0, o = 0), type = "terms", se.fit = TRUE)
  found <- list(edf = report$edf, pValues = c(report$s.pv, report$p.pv[["z"]]), scale = fit$sig2,
                curves = t(parts$fit[, 2:4]), errors = t(parts$se.fit[, 2:4]))
} else {
  X <- case$X
  # bam fails on two such penalties. For Gaussian observations gam's REML is the same.
  fit <- gam(y ~ X, family, data, paraPen = list(X = list(case$penalties[1, , ], case$penalties[2, , ])),
             method = "REML", control = gam.control(epsilon = 1e-12))
  found <- list(edf = sum(fit$edf) - 1)
}
jsonlite::write_json(c(found, list(rates = fitted(fit)[1:8])), files[2], digits = NA, auto_unbox = TRUE)
