# Simulates records.csv, and writes what base R makes of it. Run in this folder: Rscript make.R
set.seed(7)
n <- 320
year <- sample(2001:2005, n, TRUE)
# Effort moves towards zone c and the better gear as the years pass.
zone <- sapply(year - 2001, function(age) sample(c("a", "b", "c"), 1, prob = c(5 - age, 3, 1 + age)))
gear <- ifelse(runif(n) < 0.25 + 0.1 * (year - 2001), "trawl", "net")
link <- 2 - 0.15 * (year - 2001) + c(a = 0, b = 0.4, c = 1)[zone] + (gear == "trawl") * (0.3 + 0.5 * (zone == "b"))
cpue <- signif(rbinom(n, 1, plogis(link - 1.6)) * rgamma(n, 2, 2 / exp(link)), 4)
write.csv(data.frame(year, zone, gear, cpue), "records.csv", row.names = FALSE, quote = FALSE)

all <- data.frame(year = factor(year), zone = factor(zone), gear = factor(gear), cpue)
caught <- all[cpue > 0, ]
fit <- function(family, terms) {
  response <- c(binomial = "cpue > 0", lognormal = "log(cpue)", gamma = "cpue")[[family]]
  law <- list(binomial = binomial(), lognormal = gaussian(), gamma = Gamma("log"))[[family]]
  glm(as.formula(paste(response, "~", terms)), law, if (family == "binomial") all else caught, epsilon = 1e-15, maxit = 100)
}
store <- function(table, name) {
  real <- sapply(table, is.double)
  table[real] <- signif(table[real], 8)
  write.csv(table, name, row.names = FALSE, quote = FALSE)
}

crossed <- "year + zone + gear + zone:gear"
coefficients <- by_record <- influence <- NULL
for (family in c("binomial", "lognormal", "gamma")) {
  for (terms in c("year + zone + gear", crossed, "year + zone + zone:gear")) {
    model <- fit(family, terms)
    table <- setNames(as.data.frame(coef(summary(model))), c("estimate", "se", "statistic", "p"))
    coefficients <- rbind(coefficients, cbind(family, terms, name = rownames(table), table))
    parts <- predict(model, type = "terms")  # centred on the records
    for (term in setdiff(colnames(parts), "year")) {
      delta <- tapply(parts[, term], model$data$year, mean)
      influence <- rbind(influence, data.frame(family, terms, term, year = names(delta), delta = c(delta)))
    }
  }
  model <- fit(family, crossed)
  shape <- 1 / summary(model)$dispersion
  residual <- switch(family,
    binomial = NA_real_, lognormal = rstandard(model), gamma = qnorm(pgamma(model$y, shape, shape / fitted(model))))
  by_record <- rbind(by_record, data.frame(family, residual, leverage = hatvalues(model), cook = cooks.distance(model)))
}
store(coefficients, "coefficients.csv")
store(by_record, "by_record.csv")
store(influence, "influence.csv")

# The relative index as the terms enter, with equal weights; and the AIC of each family on the scale of CPUE.
grid <- expand.grid(lapply(all[1:3], levels))
steps <- NULL
for (terms in c("year", "year + zone", "year + zone + gear", crossed)) {
  expected <- predict(fit("binomial", terms), grid, type = "response") * exp(predict(fit("lognormal", terms), grid))
  index <- c(tapply(expected, grid$year, mean))
  steps <- rbind(steps, data.frame(terms, year = names(index), relative = index / exp(mean(log(index)))))
}
store(steps, "steps.csv")
aic <- c(AIC(fit("lognormal", crossed)) + 2 * sum(log(caught$cpue)), AIC(fit("gamma", crossed)))
store(data.frame(family = c("lognormal", "gamma"), aic), "aic.csv")
