#: about_jabba

#: about_priors
model_type <- "Schaefer"
#: about_jabba_r
r_prior <- @r_prior
#: about_jabba_k
k_prior <- NULL
#: about_jabba_psi
psi_prior <- @psi_prior
#: about_jabba_bounds
biomass_bounds <- @bounds
#: about_iterations
iterations <- 30000

#: about_the_rest
library(JABBA)
@start
@gaps
catch <- read_table("jabba_catch.csv")
catch$catch <- with_gaps_filled(catch$year, catch$catch)
input <- build_jabba(
  catch = catch, cpue = read_table("jabba_cpue.csv"), se = read_table("jabba_se.csv"),
  model.type = model_type, r.prior = r_prior, K.prior = k_prior, psi.prior = psi_prior,
  P_bound = biomass_bounds, verbose = FALSE
)

#: about_two_fits
say(@say_fitting)
fits <- lapply(1:2, function(seed) fit_jabba(input, ni = iterations, nb = iterations / 6, seed = seed, verbose = FALSE))
fit <- fits[[1]]
draws <- lapply(fits, function(one) log(cbind(one$pars_posterior[c("K", "r")], stock = one$kobe$stock)))
between <- apply(sapply(draws, colMeans), 1, var)
within <- rowMeans(sapply(draws, function(one) apply(one, 2, var)))
converged <- all(sqrt(1 + between / within) < 1.05)

print(signif(fit$estimates, 3))
tool <- "JABBA"
years <- fit$yr
biomass <- fit$timeseries[seq_along(years), c("mu", "lci", "uci"), "BBmsy"]
pressure <- fit$timeseries[length(years), "mu", "FFmsy"]
advice <- @say_more_iterations
plot_file <- "jabba_status.png"
@ending
check_prior(years[1], psi_prior[1] * exp(-2 * sqrt(log(1 + psi_prior[2]^2))))
pdf("jabba_fit.pdf")
jbplot_cpuefits(fit, verbose = FALSE)
jbplot_ppdist(fit, verbose = FALSE)
invisible(dev.off())
