# Simulates records.csv, and writes what mgcv finds for it. Run it in this folder: Rscript make.R
library(mgcv)
set.seed(7)
n <- 500
d <- data.frame(
  year = sample(2001:2005, n, TRUE), zone = sample(c("a", "b", "c"), n, TRUE), vessel = sample(101:114, n, TRUE),
  depth = round(rlnorm(n, 3.5, 0.6)), month = sample(1:12, n, TRUE), wind = round(runif(n, 0, 30)),
  effort = round(runif(n, 0.5, 3), 1)
)
d$year[d$year == 2003 & d$zone == "c"] <- 2004  # a combination that is never seen
by_level <- function(sd, ...) rnorm(nlevels(interaction(...)), 0, sd)[interaction(...)]
link <- with(d, 1 - 0.2 * (year - 2001) + 0.4 * (zone == "b") - (log(depth) - 3.5)^2 + 0.6 * sin(month * pi / 6) -
  0.02 * wind + by_level(0.7, vessel) + by_level(0.5, year, zone))
d$binomial <- rbinom(n, 1, plogis(1.5 * link))
d$lognormal <- signif(rlnorm(n, link, 0.8), 4)
d$gamma <- signif(exp(link) * rlnorm(n, 0, 0.7), 4)  # not a Gamma, so that Pearson's dispersion is not REML's
d$tweedie <- signif(rTweedie(d$effort * exp(link), p = 1.4, phi = 2), 4)
d$negative_binomial <- rnbinom(n, mu = d$effort * exp(link), size = 1.5)
write.csv(d, "records.csv", row.names = FALSE, quote = FALSE)

for (name in c("year", "zone", "vessel")) d[[name]] <- factor(d[[name]])
new <- expand.grid(year = levels(d$year), zone = levels(d$zone))
new <- transform(new, vessel = factor(101:115 - (101:115 == 115)), depth = seq(12, 96, 6), month = 1:15 / 1.3, wind = 10, effort = 1)
write.csv(new, "points.csv", row.names = FALSE, quote = FALSE)

terms <- ~ year + zone + wind + s(depth, bs = "cr") + s(month, bs = "cc", k = 7) + s(vessel, bs = "re") +
  s(year, zone, bs = "re")
models <- list(
  binomial = list(binomial ~ ., binomial()), lognormal = list(log(lognormal) ~ ., gaussian()),
  gamma = list(gamma ~ ., Gamma("log")), tweedie = list(tweedie ~ . + offset(log(effort)), tw()),
  negative_binomial = list(negative_binomial ~ . + offset(log(effort)), nb())
)
rows <- list()
for (family in names(models)) {
  fit <- gam(update(terms, models[[family]][[1]]), models[[family]][[2]], d, method = "REML",
    knots = list(month = seq(0.5, 12.5, length.out = 7)),
    control = gam.control(scale.est = "pearson", epsilon = 1e-10, newton = list(conv.tol = 1e-9)))
  whole <- predict(fit, new, se.fit = TRUE)
  curves <- predict(fit, new, type = "terms", se.fit = TRUE)
  design <- predict(fit, new, type = "lpmatrix")
  columns <- lapply(fit$smooth, function(s) s$first.para:s$last.para)
  random <- c(columns[[3]], columns[[4]])
  abundance <- design[, random]
  abundance[, seq_along(columns[[3]])] <- 0
  scale <- if (is.null(fit$reml.scale)) fit$scale else fit$reml.scale
  sd <- sqrt(scale / fit$sp[3:4] * sapply(fit$smooth[3:4], function(s) s$S.scale))
  by_year <- rowsum(design, new$year)
  found <- list(
    link = whole$fit, se = whole$se.fit, depth = curves$fit[, "s(depth)"], depth_se = curves$se.fit[, "s(depth)"],
    month = curves$fit[, "s(month)"], vessel_se = curves$se.fit[, "s(vessel)"],
    spread = sd[1]^2 + rowSums(abundance %*% solve(solve(fit$Vp)[random, random]) * abundance),
    year_covariance = by_year %*% fit$Vp %*% t(by_year),
    edf = sapply(columns, function(which) sum(fit$edf[which])), sd = sd, deviance = deviance(fit),
    dispersion = fit$scale, shape = if (!is.null(fit$family$getTheta)) fit$family$getTheta(TRUE),
    slope = c(coef(fit)["wind"], sqrt(fit$Vp[8, 8])), zone_p = anova(fit)$pTerms.pv["zone"]
  )
  for (name in names(Filter(length, found))) {
    rows[[length(rows) + 1]] <- paste(family, name, paste(signif(found[[name]], 7), collapse = " "), sep = ",")
  }
}
writeLines(c("family,quantity,values", unlist(rows)), "results.csv")
