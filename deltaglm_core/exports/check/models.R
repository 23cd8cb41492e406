# ---- The two models -------------------------------------------------------------------------------------------------

# A number for each combination of the levels of some factors.
cell_of <- function(table, factors) {
  Reduce(function(cell, f) cell * nlevels(f) + as.integer(f) - 1, table[factors], numeric(nrow(table)))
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

# glm() on the records. Aliased columns are taken out first: at this tolerance, glm() would no longer notice them.
fit_glm <- function(records, y, terms, family, mustart = NULL, epsilon = 1e-12) {
  model <- span_of(records, terms)
  X <- model.matrix(terms, records)[, model$kept, drop = FALSE]
  model$beta <- numeric()
  model$covariance <- matrix(0, 0, 0)
  if (nrow(X) > 0) {
    model$glm <- suppressWarnings(glm(y ~ 0 + X, family, mustart = mustart, epsilon = epsilon, maxit = 300))
    model$beta <- coef(model$glm)
    model$covariance <- vcov(model$glm)
  }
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

# The presence model. It gives, for any cells, p (NA if it is not estimable) and its design rows.
presence_model <- function(records, terms) {
  separated <- separated_levels(records, terms)
  finite <- records[is.na(limit_of(records, separated)), ]
  model <- fit_glm(finite, finite$present, terms, binomial())

  # Some separation involves several terms at once. Then glm() never settles: one more step still moves those records.
  running <- function(X) numeric(nrow(X))
  if (nrow(finite) > 0 && any(abs(predict(model$glm)) > 12)) {
    kept <- model$kept
    X <- model.matrix(terms, finite)
    early <- suppressWarnings(glm.fit(X[, kept, drop = FALSE], finite$present, family = binomial()))
    step <- model$beta - coef(early)
    running <- function(X) drop(X[, kept, drop = FALSE] %*% step)
    finite <- finite[abs(running(X)) < 0.5, ]
    model <- fit_glm(finite, finite$present, terms, binomial())
  }

  whole <- span_of(records, terms)
  never_caught <- Filter(function(level) level$first && level$p == 0, separated)
  model$predict <- function(cells) {
    X <- model.matrix(terms, cells)
    p <- ifelse(estimable(X, model), plogis(drop(X[, model$kept, drop = FALSE] %*% model$beta)), NA)
    limit <- limit_of(cells, separated)
    limit <- ifelse(is.na(limit) & is.na(p) & abs(running(X)) > 1e-3, running(X) > 0, limit)
    at_limit <- !is.na(limit) & (estimable(X, whole) | !is.na(limit_of(cells, never_caught)))
    list(value = ifelse(at_limit, limit, p), X = X[, model$kept, drop = FALSE])
  }
  model
}

# The positive model. It gives, for any cells, the mean CPUE (NA if it is not estimable) and its design rows.
positive_model <- function(records, terms, family, correction) {
  model <- fit_glm(records, log(records$cpue), terms, gaussian())
  if (family == "gamma") {
    start <- exp(fitted(model$glm)) * mean(exp(residuals(model$glm)))
    model <- fit_glm(records, records$cpue, terms, Gamma(link = "log"), mustart = start, epsilon = 1e-15)
    correction <- "none"
  }
  sigma2 <- summary(model$glm)$dispersion
  model$correction_variance <- if (correction == "residual") sigma2^2 / (2 * df.residual(model$glm)) else 0
  model$predict <- function(cells) {
    all_columns <- model.matrix(terms, cells)
    X <- all_columns[, model$kept, drop = FALSE]
    shift <- switch(correction, residual = sigma2 / 2, fit = rowSums(X %*% model$covariance * X) / 2, none = 0)
    list(value = ifelse(estimable(all_columns, model), exp(drop(X %*% model$beta) + shift), NA), X = X)
  }
  model
}
