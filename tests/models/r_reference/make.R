# Writes the three CSV files beside it: simulated records, car::Anova's tables and MASS::stepAIC's choices.
# Run it from this folder with `Rscript make.R`. It needs the packages car and MASS.
set.seed(20)
options(contrasts = c("contr.sum", "contr.poly"))
tight <- glm.control(epsilon = 1e-13, maxit = 200)

simulate <- function(set, n = 400) {
  pick <- function(levels) factor(sample(levels, n, TRUE, prob = runif(length(levels), 1, 2)))
  d <- data.frame(year = pick(2001:2004), zone = pick(c("a", "b", "c")), gear = pick(c("x", "y")), season = pick(c("dry", "wet")))
  effect <- function(f, sd) rnorm(nlevels(f), 0, sd)[f]
  link <- function() effect(d$year, 0.5) + effect(d$zone, 0.4) + effect(d$gear, 0.2) +
    effect(d$zone:d$gear, 0.3) + effect(d$year:d$season, 0.25)
  d$cpue <- signif(rbinom(n, 1, plogis(0.5 + link())) * rgamma(n, 2, 2 / exp(link() / 2)), 4)
  cbind(set, d)
}
sets <- lapply(1:6, simulate)
write.csv(do.call(rbind, sets), "records.csv", row.names = FALSE, quote = FALSE)

fit <- function(name, terms, d) {
  if (name != "binomial") d <- d[d$cpue > 0, ]
  response <- c(binomial = "I(cpue > 0)", lognormal = "log(cpue)", gamma = "cpue")[[name]]
  family <- list(binomial = binomial(), lognormal = gaussian(), gamma = Gamma("log"))[[name]]
  do.call(glm, list(as.formula(paste(response, "~", terms)), family = family, data = d, control = tight))
}
families <- c("binomial", "lognormal", "gamma")

tables <- NULL
models <- c("year + zone + gear", "year + zone + gear + season + zone:gear + year:season + year:zone", "year + zone + zone:gear")
for (name in families) for (terms in models) for (type in c("II", "III")) {
  table <- car::Anova(fit(name, terms, sets[[1]]), type = type, test.statistic = if (name == "binomial") "LR" else "F")
  table <- table[rownames(table) != "Residuals", ]
  tables <- rbind(tables, data.frame(
    family = name, terms, type, term = rownames(table), df = table$Df, deviance = table[[1]], p = table[[ncol(table)]]
  ))
}
write.csv(tables, "anova.csv", row.names = FALSE)

searches <- NULL
full <- "(year + zone + gear + season)^2"
for (d in sets) for (name in families) for (criterion in c("aic", "bic")) for (start in c("year", full)) {
  first <- fit(name, start, d)
  k <- if (criterion == "aic") 2 else log(nobs(first))
  last <- MASS::stepAIC(first, list(lower = ~year, upper = as.formula(paste("~", full))), direction = "both", k = k, trace = 0)
  searches <- rbind(searches, data.frame(
    set = d$set[1], family = name, criterion, start = if (start == "year") "year" else "full",
    terms = paste(attr(terms(last), "term.labels"), collapse = " + "), score = AIC(last, k = k)
  ))
}
write.csv(searches, "searches.csv", row.names = FALSE)
