# ---- Curves, random terms, fields and single models -----------------------------------------------------------------
# These use mgcv and Matrix, which come with R. gam() estimates the variances; `penalised_fit` then gives the
# coefficients, with sparse algebra. Each term is a block: its design for any table, and its prior precision.

sparse_rows <- function(columns, values, width) {
  Matrix::sparseMatrix(c(row(as.matrix(columns))), c(columns), x = c(values), dims = c(NROW(columns), width))
}

# A spline runs away beyond its data, so a covariate is held at the edge of the model's own.
held_within <- function(values, own) pmin(pmax(values, min(own)), max(own))

slope_block <- function(column, records) {
  own <- records[[column]]
  list(design = function(table) cbind(held_within(table[[column]], own) - mean(own)) / sd(own), precision = matrix(0))
}

smooth_block <- function(term, records) {
  own <- records[[term$column]]
  cyclic <- !is.null(term$period)
  inside <- function(x) if (cyclic) term$period[1] + (x - term$period[1]) %% diff(term$period) else held_within(x, own)
  evenly <- seq(0, 1, length.out = term$knots)
  knots <- if (cyclic) term$period[1] + evenly * diff(term$period) else unname(quantile(unique(own), evenly))
  kind <- if (cyclic) "cc" else "cr"
  distinct <- data.frame(x = unique(inside(own)))
  spline <- mgcv::smoothCon(mgcv::s(x, bs = kind, k = term$knots), distinct, list(x = knots), TRUE, FALSE)[[1]]
  list(
    design = function(table) mgcv::PredictMat(spline, data.frame(x = inside(table[[term$column]]))),
    precision = term$smoothing * spline$S[[1]], inside = inside, knots = knots,
    formula = sprintf('s(%s, bs = "%s", k = %d)', term$column, kind, term$knots)
  )
}

# A catchability term needs only the levels seen. An abundance term has a deviate for every combination of levels,
# with one more level for the places whose own has no record.
random_block <- function(term, records) {
  combination <- function(table) {
    code <- function(cell, f) cell * (nlevels(f) + 1) + ifelse(is.na(f), 0, as.integer(f))
    Reduce(code, table[term$factors], 0)
  }
  known <- unique(combination(records))
  if (!term$catchability) known <- seq_len(prod(vapply(records[term$factors], nlevels, 0) + 1)) - 1
  list(
    design = function(table) sparse_rows(match(combination(table), known), 1, length(known)),
    precision = Matrix::Diagonal(length(known), term$sd^-2), random = TRUE, catchability = term$catchability,
    variance = term$sd^2, formula = sprintf('s(%s, bs = "re")', paste(term$factors, collapse = ", "))
  )
}

# The corners of the equilateral triangle about each position, as complex numbers of steps, and their weights.
triangles <- function(table, term) {
  up <- (table$km_y - term$centre[2]) / (term$spacing * sqrt(3) / 2)
  along <- pmin(pmax((table$km_x - term$centre[1]) / term$spacing - up / 2, -term$reach), term$reach)
  up <- pmin(pmax(up, -term$reach), term$reach)
  a <- along %% 1
  b <- up %% 1
  first <- complex(real = floor(along), imaginary = floor(up))
  upper <- a + b > 1
  list(
    corners = cbind(first + upper * (1 + 1i), first + 1, first + 1i),
    weights = cbind(abs(1 - a - b), ifelse(upper, 1 - b, a), ifelse(upper, 1 - a, b))
  )
}

# A Matern field at the corners that the records touch. Any other corner of the places is kriged from the six nearest,
# and what they leave unknown is a deviate of its own. Yearly fields are correlated by rho to the power of their gap.
field_block <- function(term, records, places) {
  knots <- sort(unique(c(triangles(records, term)$corners)))
  others <- setdiff(unique(c(triangles(places, term)$corners)), knots)
  squares <- function(from, to) outer(from, to, function(p, q) Re(p - q)^2 + Re(p - q) * Im(p - q) + Im(p - q)^2)
  correlation <- function(from, to) {
    h <- outer(from, to, function(p, q) term$spacing * (Re(p - q) + Im(p - q) * exp(1i * pi / 3)))  # x + iy, in km
    stretched <- sqrt(1 + sum(term$stretch^2)) * Mod(h)^2 - term$stretch[1] * Re(h^2) - term$stretch[2] * Im(h^2)
    scaled <- pmax(sqrt(8 * stretched) / term$range, 1e-100)
    scaled * besselK(scaled, 1)
  }
  among <- correlation(knots, knots) + diag(1e-8, length(knots))
  width <- length(knots) + length(others)
  kriging <- diag(width)
  for (i in seq_along(others)) {
    near <- head(order(squares(others[i], knots)), 6)
    towards <- drop(correlation(others[i], knots[near]))
    shares <- solve(among[near, near], towards)
    kriging[length(knots) + i, c(near, length(knots) + i)] <- c(shares, sqrt(max(1 - sum(shares * towards), 0)))
  }
  years <- if (term$yearly) as.numeric(levels(records$year)) else 0
  over_years <- Matrix::drop0(solve(term$rho^abs(outer(years, years, "-"))), 1e-10)
  on_knots <- Matrix::bdiag(solve(among), Matrix::Diagonal(length(others), 0))
  on_others <- Matrix::Diagonal(x = rep(as.numeric(seq_len(width) > length(knots)), length(years)))
  every_year <- Matrix::kronecker(Matrix::Diagonal(length(years)), Matrix::drop0(kriging))
  design <- function(table) {
    found <- triangles(table, term)
    first <- if (term$yearly) (as.integer(table$year) - 1) * width else 0
    columns <- matrix(first + match(found$corners, c(knots, others)), ncol = 3)
    sparse_rows(columns, found$weights, width * length(years)) %*% every_year
  }
  precision <- (Matrix::kronecker(over_years, on_knots) + on_others) / term$knot_sd^2
  list(design = design, precision = precision, random = TRUE, catchability = FALSE)
}

blocks_of <- function(part, records, places) {
  c(
    lapply(part$slopes, slope_block, records), lapply(part$smooths, smooth_block, records),
    lapply(part$random, random_block, records), lapply(part$fields, field_block, records, places)
  )
}

family_of <- function(part) {
  switch(part$family,
    binomial = binomial(), lognormal = gaussian(), gamma = Gamma(link = "log"),
    tweedie = mgcv::Tweedie(part$shape, "log"), negative_binomial = mgcv::negbin(part$shape)
  )
}

# The part's settings with mgcv's REML estimates in place of DeltaGLM's, which serve as its start. NULL if the model
# has a field, is too large, or is one that gam() refuses, such as one with more coefficients than records. NULL too for
# a weighted Gamma or Tweedie: gam() divides the dispersion by a weight, where DeltaGLM multiplies the log-likelihood.
estimated_by_gam <- function(part, records, X, blocks) {
  levels_of <- function(term) prod(vapply(records[term$factors], nlevels, 0))
  width <- ncol(X) + sum(vapply(part$smooths, function(term) term$knots, 0), vapply(part$random, levels_of, 0))
  if (length(part$fields) > 0 || nrow(records) * width^2 > study$largest_gam) return(NULL)
  if (any(records$.w != 1) && part$family %in% c("gamma", "tweedie")) return(NULL)
  suppressMessages(library(mgcv))  # its Tweedie looks for its helpers on the search path
  penalised <- Filter(function(block) !is.null(block$formula), blocks)
  slopes <- lapply(blocks[seq_along(part$slopes)], function(block) block$design(records))
  records$.fixed <- do.call(cbind, c(list(X), slopes))
  knots <- list()
  for (i in seq_along(part$smooths)) {
    column <- part$smooths[[i]]$column
    records[[column]] <- penalised[[i]]$inside(records[[column]])
    knots[[column]] <- penalised[[i]]$knots
  }
  terms <- c("0", ".fixed", "offset(.offset)", vapply(penalised, function(block) block$formula, ""))
  family <- switch(part$family,
    tweedie = mgcv::tw(-min(max(part$shape, 1.0101), 1.9899)), negative_binomial = mgcv::nb(-part$shape), family_of(part)
  )
  precisions <- c(vapply(part$smooths, function(term) term$smoothing, 0), vapply(part$random, function(term) term$sd^-2, 0))
  start <- if (length(precisions) > 0) list(sp = part$dispersion * precisions, scale = part$dispersion)
  control <- mgcv::gam.control(scalePenalty = FALSE, epsilon = 1e-10, newton = list(conv.tol = 1e-9))
  fit <- tryCatch(suppressWarnings(
    mgcv::gam(reformulate(terms, ".y"), family, records, weights = .w, knots = knots, method = "REML", in.out = start, control = control)
  ), error = function(error) NULL)
  if (is.null(fit)) return(NULL)
  part$dispersion <- if (is.null(fit$reml.scale) || is.na(fit$reml.scale)) fit$scale else fit$reml.scale
  if (!is.null(part$shape)) part$shape <- fit$family$getTheta(TRUE)
  precisions <- unname(fit$sp) / part$dispersion
  for (i in seq_along(part$smooths)) part$smooths[[i]]$smoothing <- precisions[i]
  for (i in seq_along(part$random)) part$random[[i]]$sd <- precisions[length(part$smooths) + i]^-0.5
  part
}

# Newton's method on the penalised deviance. It gives the coefficients, the means and the penalised Fisher information.
penalised_fit <- function(X, S, y, w, offset, part) {
  family <- family_of(part)
  means <- function(beta) family$linkinv(as.vector(X %*% beta) + offset)
  misfit <- function(beta) sum(family$dev.resids(y, means(beta), w)) / part$dispersion + sum(beta * (S %*% beta))
  information <- function(weight) Matrix::forceSymmetric(Matrix::crossprod(X, weight * X) + S)
  beta <- replace(numeric(ncol(X)), 1, family$linkfun(sum(y) / sum(exp(offset))))
  for (iteration in 1:500) {
    mu <- means(beta)
    slope <- family$mu.eta(family$linkfun(mu))
    expected <- w * slope^2 / family$variance(mu) / part$dispersion
    # With a log link, the observed information depends on the power of the mean that the variance follows.
    power <- switch(part$family, gamma = 2, tweedie = part$shape, negative_binomial = 1 + mu / (mu + part$shape))
    observed <- if (is.null(power)) expected else expected * (1 + (y / mu - 1) * (power - 1))
    score <- as.vector(Matrix::crossprod(X, expected * (y - mu) / slope) - S %*% beta)
    step <- as.vector(Matrix::solve(Matrix::Cholesky(information(observed)), score))
    if (sum(step * score) < 1e-11) break
    before <- misfit(beta)
    while (!isTRUE(misfit(beta + step) <= before + 1e-11 * (1 + before))) step <- step / 2
    beta <- beta + step
  }
  list(beta = beta, fitted = mu, information = information(expected))
}

# z' H^-1 z for each row z, from those columns of the inverse that the rows touch.
row_variances <- function(Z, factor) {
  used <- which(Matrix::colSums(Z != 0) > 0)
  inverse <- as.matrix(Matrix::solve(factor, as.matrix(Matrix::t(sparse_rows(used, 1, ncol(Z))))))[used, , drop = FALSE]
  Z <- Z[, used, drop = FALSE]
  Matrix::rowSums(Z * as.matrix(Z %*% inverse))
}

# The trace of H^-1 S over some columns, a few hundred at a time.
shrinkage <- function(columns, factor, S) {
  sum(vapply(split(columns, seq_along(columns) %/% 300), function(some) {
    sum(diag(as.matrix(Matrix::solve(factor, as.matrix(S[, some, drop = FALSE])))[some, , drop = FALSE]))
  }, 0))
}

# The mean of f(eta + sd z) over a standard normal z, by the trapezoid rule, with steps fine enough for any width.
normal_average <- function(f, eta, sd) {
  z <- seq(-10, 10, by = min(0.5, 0.5 / max(sd)))
  Reduce(function(total, z) total + dnorm(z) * f(eta + sd * z), z, 0) / sum(dnorm(z))
}

# A model with any kind of term. Separated fixed levels are taken at their limit first; a log link has only the lower.
mixed_model <- function(records, part, correction, yearly, places) {
  single <- part$name == "single"
  records$.y <- switch(part$family, binomial = records$present, lognormal = log(records$cpue), gamma = records$cpue, records$catch)
  records$.offset <- if (single) log(records$effort) else 0
  outcomes <- records[all.vars(part$terms)]
  outcomes$present <- as.numeric(records$.y > 0 | part$name == "positive")
  if (part$name != "presence") outcomes <- rbind(outcomes, replace(outcomes, "present", 0))
  outcomes$.w <- 1
  limits <- presence_model(outcomes[!duplicated(2 * cell_of(outcomes, all.vars(part$terms)) + outcomes$present), , drop = FALSE], part$terms)
  rest <- records[!limits$predict(records)$value %in% 0:1, ]
  fixed <- limits$predict(rest)$X

  blocks <- blocks_of(part, records, places)
  estimated <- estimated_by_gam(part, rest, fixed, blocks)
  if (!is.null(estimated)) blocks <- blocks_of(part <- estimated, records, places)
  design <- function(table, fixed, off = function(block) FALSE) {
    of_block <- function(block) {
      if (off(block)) Matrix::Matrix(0, nrow(table), nrow(block$precision), doDiag = FALSE) else block$design(table)
    }
    do.call(cbind, lapply(c(list(fixed), lapply(blocks, of_block)), Matrix::drop0))
  }
  S <- Matrix::bdiag(c(list(Matrix::Diagonal(ncol(fixed), 0)), lapply(blocks, function(block) block$precision)))
  owner <- rep(0:length(blocks), c(ncol(fixed), vapply(blocks, function(block) nrow(block$precision), 0)))
  fit <- penalised_fit(design(rest, fixed), S, rest$.y, rest$.w, rest$.offset, part)

  factor <- Matrix::Cholesky(fit$information)
  edf <- vapply(seq_along(blocks), function(i) sum(owner == i) - shrinkage(which(owner == i), factor, S), 0)
  family <- family_of(part)
  model <- list(
    given = is.null(estimated), y = rest$.y, w = rest$.w, fitted = fit$fitted, shape = part$shape, dispersion = part$dispersion,
    deviance = sum(family$dev.resids(rest$.y, fit$fitted, rest$.w)), rank = limits$rank + sum(edf),
    edf = edf[seq_along(edf) > length(part$slopes)],
    sd = c(rep(NA, length(part$smooths)), vapply(c(part$random, part$fields), function(term) term$sd, 0))
  )
  df <- nrow(records) - model$rank
  if (part$name == "positive") model$dispersion <- sum(rest$.w * (rest$.y - fit$fitted)^2 / family$variance(fit$fitted)) / df
  rescaling <- model$dispersion / part$dispersion
  back <- list(shift = function(cells) 0, covariance = 0)
  if (part$family == "lognormal" && correction == "residual") {
    back <- back_transformation(rest, rest$.y - fit$fitted, model$dispersion, df, yearly)
  }
  model$correction_variance <- back$covariance
  model$covariance_of <- function(slopes) rescaling * slopes %*% as.matrix(Matrix::solve(factor, t(slopes)))

  # Catchability terms are at 0 and add their whole variance. The others add theirs given the records and the
  # coefficients that are not random.
  is_catchability <- function(block) isTRUE(block$catchability)
  whole <- sum(vapply(Filter(is_catchability, blocks), function(block) block$variance, 0))
  random <- owner %in% which(vapply(blocks, function(block) isTRUE(block$random), TRUE))
  of_random <- if (any(random)) Matrix::Cholesky(fit$information[random, random, drop = FALSE])
  model$predict <- function(cells) {
    limit <- limits$predict(cells)
    X <- design(cells, limit$X, is_catchability)
    eta <- as.vector(X %*% fit$beta) + back$shift(cells)
    Z <- X[, random, drop = FALSE]
    spread <- whole + if (Matrix::nnzero(Z) > 0) rescaling * row_variances(Z, of_random) else 0
    value <- if (part$name == "presence") normal_average(plogis, eta, sqrt(spread)) else exp(eta + spread / 2)
    slope <- if (part$name == "presence") normal_average(dlogis, eta, sqrt(spread)) / pmax(value, 1e-300) else 1
    finite <- !limit$value %in% c(0, 1, NA)
    list(value = ifelse(finite, value, limit$value), log_slope = finite * slope, X = X)
  }
  model
}
