#: about_spict

#: about_priors
#: about_spict_priors
priors <- list(
  logn = c(log(2), 2, 1),
  logalpha = c(log(1), 2, 1),
  logbeta = c(log(1), 2, 1),
  logr = @log_r_prior,
  logbkfrac = @log_start_prior
)
#: about_spict_errors
use_index_errors <- @use_errors

#: about_the_rest
library(spict)
@start
catch <- read_table("spict_catch.csv")
need_catches(catch$obsC)
seen <- !is.na(catch$obsC) & catch$obsC > 0
if (!all(seen)) say(@say_unobserved, " ", toString(catch$timeC[!seen]))
index <- read_table("spict.csv", na.strings = "", colClasses = c(series = "character"))
errors <- read_table("spict_errors.csv", na.strings = "", colClasses = c(series = "character"))
by_series <- function(values) unname(split(values, match(index$series, errors$series)))
if (use_index_errors) {
  priors$logsdi <- lapply(errors$sd, function(sd) c(log(sd), 0.5, 1))
  priors$logalpha[3] <- 0
}
input <- list(
  timeC = catch$timeC[seen], obsC = catch$obsC[seen],
  timeI = by_series(index$timeI), obsI = by_series(index$obsI), stdevfacI = by_series(index$stdevfacI),
  priors = priors
)

say(@say_fitting)
fit <- fit.spict(input)
converged <- fit$opt$convergence == 0 && isTRUE(fit$pdHess) && all(is.finite(fit$sd))

print(fit)
estimate <- function(name) get.par(name, fit, exp = TRUE)
print(data.frame(index = seq_along(errors$series), series = errors$series, sd = estimate("logsdi")[, "est"]), row.names = FALSE)
tool <- "SPiCT"
years <- catch$timeC[catch$timeC >= min(fit$inp$time)]
mid_years <- sapply(years + 0.5, function(time) which.min(abs(fit$inp$time - time)))
biomass <- estimate("logBBmsy")[mid_years, c("est", "ll", "ul")]
pressure <- estimate("logFFmsy")[tail(mid_years, 1), "est"]
advice <- @say_tighter_priors
plot_file <- "spict_status.png"
@ending
if (priors$logbkfrac[3] == 1) check_prior(years[1], exp(priors$logbkfrac[1] - 2 * priors$logbkfrac[2]))
pdf("spict_fit.pdf", 11, 9)
try(plot(fit))
invisible(dev.off())
