# Runs the exported scripts against stand-ins for JABBA and SPiCT, which check their input.
library <- function(name) NULL
build_jabba <- function(catch, cpue, se, r.prior, psi.prior, P_bound, ...) {
  stopifnot(all.equal(catch$catch[1:4], c(100, 0.01, 200.005, 400)), identical(is.na(cpue), is.na(se)))
  stopifnot(names(cpue)[3] == "p\u00eache \u00e0 pied", r.prior == c(0.158, 0.576), psi.prior == c(0.566, 0.174), P_bound <= c(0.02, 1.3))
  catch$year
}
fit_jabba <- function(years, seed, ...) {
  draws <- 1:50 + 100 * seed
  values <- array(1, c(length(years), 3, 2), list(years, c("mu", "lci", "uci"), c("BBmsy", "FFmsy")))
  list(yr = years, timeseries = values, estimates = 1, pars_posterior = data.frame(K = draws, r = draws), kobe = list(stock = draws))
}
jbplot_cpuefits <- jbplot_ppdist <- function(...) NULL

fit.spict <- function(input) {
  stopifnot(input$timeC == c(2000, 2003:2005), all.equal(input$obsI[[1]], c(2, 0.5, 1)), lengths(input$stdevfacI) == 3)
  stopifnot(all.equal(input$priors$logr, c(log(0.158), 0.576, 1)), length(input$priors$logsdi) == 2)
  list(opt = list(convergence = 0), pdHess = TRUE, sd = 1, inp = list(time = 2000:2006), last = input$obsI[[2]][3])
}
get.par <- function(name, fit, exp) cbind(est = rep(fit$last, if (name == "logsdi") 2 else 7), ll = 0.5, ul = 2)

source("compare_scenarios.R")
setwd("s")
source("jabba_load.R")
stopifnot(!stock_status$converged, stock_status$year == 2005)
source("cmsy_load.R")
stopifnot(stock_status$converged, stock_status$b_bmsy == 0.4)
cat("all checked")
