# ---- Fixed factors --------------------------------------------------------------------------------------------------

# A number for each combination of the levels of some factors.
cell_of <- function(table, factors) {
  Reduce(function(cell, f) cell * nlevels(f) + as.integer(f) - 1, table[factors], numeric(nrow(table)))
}

# The records with their weights in one model, as `.w`. Without `record_weight` in the study, each counts once.
weighted <- function(records, part) {
  own <- records[[if (part == "positive") "positive_weight" else "presence_weight"]]
  records$.w <- if (is.null(own)) rep(1, nrow(records)) else own
  records
}

# The lognormal's back-transformation: the shift for any cells, and the covariance that it adds to the years' logs.
# A year's own variance is steadied by four degrees of freedom of the common one.
back_transformation <- function(records, residuals, sigma2, df, yearly) {
  if (!isTRUE(yearly)) return(list(shift = function(cells) sigma2 / 2, covariance = sigma2^2 / (2 * df)))
  by_year <- function(values) vapply(split(values, records$year), sum, 0)
  n <- by_year(records$.w)
  own_df <- pmax(n - 1, 0) * df / max(sum(pmax(n - 1, 0)), df)
  own <- (by_year(records$.w * residuals^2) + 4 * sigma2) / (own_df + 4)
  variances <- own^2 / (2 * (own_df + 4)) + pmax(own - sigma2, 0) / pmax(n, 1)
  list(shift = function(cells) own[as.integer(cells$year)] / 2, covariance = diag(variances, length(n)))
}

# The coefficients that some records can tell apart, and the directions in which they say nothing.
span_of <- function(records, terms) {
  X <- model.matrix(terms, records[!duplicated(cell_of(records, all.vars(terms))), ])
  if (nrow(X) == 0) return(list(kept = integer(), unseen = diag(ncol(X))))
  decomposition <- qr(X)
  kept <- sort(decomposition$pivot[seq_len(decomposition$rank)])
  aliases <- qr.coef(decomposition, X[, -kept, drop = FALSE])
  list(kept = kept, unseen = diag(ncol(X))[, -kept, drop = FALSE] - replace(aliases, is.na(aliases), 0))
}

# predict() would set aliased coefficients to 0, and give a plausible, wrong value for the other rows.
estimable <- function(X, span) rowSums(abs(X %*% span$unseen)) < 1e-6

# Starting values for a Gamma model, by Newton's method. From its own, glm() can swing for ever on skewed catches.
gamma_start <- function(X, y, n) {
  eta <- lm.wfit(X, log(y), n)$fitted.values
  for (iteration in 1:200) {
    step <- lm.wfit(X, 1 - exp(eta) / y, n * y / exp(eta))$fitted.values
    eta <- eta + step / max(1, abs(step))
    if (max(abs(step)) < 1e-8) break
  }
  exp(eta)
}

# glm() on the records. Aliased columns are taken out first: at this tolerance, glm() would no longer notice them.
# Past `study$largest_design` numbers it is given each cell's mean, weighted by its records: the same fit, far sooner.
fit_glm <- function(records, y, terms, family, epsilon = 1e-12) {
  model <- span_of(records, terms)
  if (nrow(records) == 0) return(c(model, list(beta = numeric(), covariance = matrix(0, 0, 0), deviance = 0, dispersion = 1)))
  too_large <- nrow(records) > study$largest_design / length(model$kept)
  cell <- if (too_large) cell_of(records, all.vars(terms)) else seq_len(nrow(records))
  first <- !duplicated(cell)
  row <- match(cell, cell[first])
  w <- records$.w
  n <- drop(rowsum(w, row))
  response <- drop(rowsum(w * y, row)) / n
  X <- model.matrix(terms, records[first, ])[, model$kept, drop = FALSE]
  start <- if (family$family == "Gamma") gamma_start(X, response, n)

  fit <- suppressWarnings(glm(response ~ 0 + X, family, weights = n, mustart = start, epsilon = epsilon, maxit = 100))

  model$beta <- coef(fit)
  model$y <- y
  model$w <- w
  model$fitted <- mu <- unname(fitted(fit))[row]
  model$deviance <- sum(family$dev.resids(y, mu, w))
  model$df <- round(sum(w)) - length(model$kept)
  model$dispersion <- if (family$family == "binomial") 1 else sum(w * (y - mu)^2 / family$variance(mu)) / model$df
  model$covariance <- model$dispersion * chol2inv(fit$R)
  model
}

# Separation: the levels, or combinations of levels, with no catch (p = 0) or no absence (p = 1). Setting them aside
# may leave others in that state. The first one listed decides, so a cell that has both kinds gets p = 0.
separated_levels <- function(records, terms) {
  in_terms <- lapply(labels(stats::terms(terms)), function(term) strsplit(term, ":")[[1]])
  subsets <- function(factors) unlist(lapply(seq_along(factors), combn, x = factors, simplify = FALSE), FALSE)
  margins <- unique(unlist(lapply(in_terms, subsets), recursive = FALSE))
  found <- list()
  repeat {
    left <- records[is.na(limit_of(records, found)), ]
    before <- length(found)
    for (p in 0:1) for (factors in margins) {
      cell <- cell_of(left, factors)
      pure <- setdiff(cell[left$present == p], cell[left$present != p])
      level <- list(factors = factors, cells = pure, p = p, first = before == 0)
      if (length(pure) > 0) found <- c(found, list(level))
    }
    if (length(found) == before) return(found)
  }
}

limit_of <- function(table, separated) {
  p <- rep(NA, nrow(table))
  for (level in separated) p[is.na(p) & cell_of(table, level$factors) %in% level$cells] <- level$p
  p
}

# Whether a vector is a sum of the rows of `moves`, each taken a number of times that is not negative.
in_cone <- function(vector, moves) {
  gap <- function(times) drop(times %*% moves) - vector
  slope <- function(times) 2 * drop(moves %*% gap(times))
  best <- optim(numeric(nrow(moves)), function(times) sum(gap(times)^2), slope,
                method = "L-BFGS-B", lower = 0, control = list(maxit = 1000, factr = 100))
  best$value < 1e-6
}

# The presence model. It gives, for any cells, p (NA if it is not estimable) and its design rows.
presence_model <- function(records, terms) {
  separated <- separated_levels(records, terms)
  rest <- records[is.na(limit_of(records, separated)), ]
  model <- first_fit <- fit_glm(rest, rest$present, terms, binomial())

  # Some separation involves several terms at once. Then glm() never settles: the longer it runs, the further those
  # records move. They are set aside too. Another cell goes to 1 if their moves force it to, and otherwise to 0.
  if (any(model$fitted < 1e-6 | model$fitted > 1 - 1e-6)) {
    step <- model$beta - fit_glm(rest, rest$present, terms, binomial(), epsilon = 1e-9)$beta
    cell <- cell_of(rest, all.vars(terms))
    rows <- model.matrix(terms, rest[!duplicated(cell), ])
    moved <- drop(rows[, model$kept, drop = FALSE] %*% step)
    running <- abs(moved) > 0.5
    rest <- rest[!cell %in% unique(cell)[running], ]
    model <- fit_glm(rest, rest$present, terms, binomial())
    moves <- sign(moved[running]) * rows[running, , drop = FALSE] %*% model$unseen
  }

  whole <- span_of(records, terms)
  never_caught <- Filter(function(level) level$first && level$p == 0, separated)
  model$rank <- length(whole$kept)
  model$correction_variance <- 0
  model$covariance_of <- function(slopes) slopes %*% model$covariance %*% t(slopes)
  model$predict <- function(cells) {
    X <- model.matrix(terms, cells)
    p <- ifelse(estimable(X, model), plogis(drop(X[, model$kept, drop = FALSE] %*% model$beta)), NA)
    limit <- limit_of(cells, separated)
    for (i in which(is.na(limit) & is.na(p) & estimable(X, first_fit))) {
      limit[i] <- as.numeric(in_cone(drop(X[i, ] %*% model$unseen), moves))
    }
    at_limit <- !is.na(limit) & (estimable(X, whole) | !is.na(limit_of(cells, never_caught)))
    p <- ifelse(at_limit, limit, p)
    list(value = p, log_slope = 1 - p, X = X[, model$kept, drop = FALSE])
  }
  model
}

# The positive model. It gives, for any cells, the mean CPUE (NA if it is not estimable) and its design rows.
positive_model <- function(records, terms, family, correction, yearly) {
  if (family == "gamma") {
    model <- fit_glm(records, records$cpue, terms, Gamma(link = "log"))
    correction <- "none"
  } else {
    model <- fit_glm(records, log(records$cpue), terms, gaussian())
  }
  sigma2 <- model$dispersion
  model$rank <- length(model$kept)
  model$covariance_of <- function(slopes) slopes %*% model$covariance %*% t(slopes)
  back <- back_transformation(records, model$y - model$fitted, sigma2, model$df, yearly)
  model$correction_variance <- if (correction == "residual") back$covariance else 0
  model$predict <- function(cells) {
    all_columns <- model.matrix(terms, cells)
    X <- all_columns[, model$kept, drop = FALSE]
    shift <- switch(correction, residual = back$shift(cells), fit = rowSums(X %*% model$covariance * X) / 2, none = 0)
    list(value = ifelse(estimable(all_columns, model), exp(drop(X %*% model$beta) + shift), NA), log_slope = 1, X = X)
  }
  model
}

# A model's row in models.csv. As in glm(), a lognormal's or a Gamma's AIC takes deviance / n as the dispersion.
model_figures <- function(model, family, n) {
  y <- model$y
  w <- model$w
  mu <- model$fitted
  scale <- model$deviance / n
  log_likelihood <- switch(family,
    binomial = -model$deviance / 2,
    lognormal = sum(w * dnorm(y, mu, sqrt(scale), log = TRUE)),
    gamma = sum(w * dgamma(y, 1 / scale, scale = mu * scale, log = TRUE)),
    tweedie = sum(w * mgcv::ldTweedie(y, mu, model$shape, model$dispersion)[, 1]),
    negative_binomial = sum(w * dnbinom(y, model$shape, mu = mu, log = TRUE))
  )
  parameters <- model$rank + switch(family, binomial = 0, tweedie = 2, 1)
  data.frame(
    records = n, df_residual = n - model$rank, deviance = model$deviance, aic = 2 * (parameters - log_likelihood),
    dispersion = model$dispersion, shape = if (is.null(model$shape)) NA else model$shape
  )
}
